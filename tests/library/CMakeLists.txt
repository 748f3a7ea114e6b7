carom_suite(library)
