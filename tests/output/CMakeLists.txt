carom_suite(output carom_program)
