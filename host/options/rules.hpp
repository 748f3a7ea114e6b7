// The usual kinds of value, each as a rule for one member of a struct.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "options/record.hpp"
#include "options/spelling.hpp"
#include "options/values.hpp"

namespace carom::detail::rules {

template <class T>
std::optional<T> if_set(const T& value) {
  return value;
}
template <class T>
std::optional<T> if_set(const std::optional<T>& value) {
  return value;
}

/// The type of a member, less any std::optional around it.
template <class Member>
using ValueOf = typename decltype(if_set(std::declval<Member>()))::value_type;

/// `parse` takes text and `write` gives it.
template <class Owner, class Member, class Parse, class Write>
ValueRule<Owner> of(Member Owner::* member, std::string placeholder, Parse parse, Write write) {
  return {
      std::move(placeholder),
      [=](Owner& owner, std::string_view text) { owner.*member = static_cast<ValueOf<Member>>(parse(text)); },
      [=](const Owner& owner) {
        const auto value = if_set(owner.*member);
        return value ? std::optional<std::string>(write(*value)) : std::nullopt;
      }};
}

/// `parse` is positive_number, for instance.
template <class Owner, class Member, class Parse>
ValueRule<Owner> number(Member Owner::* member, std::string placeholder, Parse parse) {
  return of(member, std::move(placeholder), parse, [](auto value) { return fmt::to_string(value); });
}

template <class Owner, class Member>
ValueRule<Owner> whole(Member Owner::* member, std::string placeholder, std::uint64_t least,
                       std::uint64_t most) {
  return number(member, std::move(placeholder),
                [=](std::string_view text) { return whole_number(text, least, most); });
}

/// A value that is none of the words is shown as its number, which is then refused.
inline std::string word_at(std::span<const char* const> words, std::size_t index) {
  return index < words.size() ? words[index] : std::to_string(index);
}

template <class Owner, class Member>
ValueRule<Owner> choice(Member Owner::* member) {
  const auto words = spellings(ValueOf<Member>{});
  return of(
      member, alternatives(words), [=](std::string_view text) { return choice_index(text, words); },
      [=](auto value) { return word_at(words, static_cast<std::size_t>(value)); });
}

/// Two words, each of which stands for a value.
template <class Owner, class Member>
ValueRule<Owner> either(Member Owner::* member, std::array<const char*, 2> words,
                        std::array<Member, 2> values) {
  return of(
      member, alternatives(words),
      [=](std::string_view text) { return values.at(choice_index(text, words)); },
      [=](Member value) -> std::string {
        return value == values[0] ? words[0] : value == values[1] ? words[1] : fmt::to_string(value);
      });
}

template <class Owner>
ValueRule<Owner> on_or_off(bool Owner::* member) {
  return {"", [=](Owner& owner, std::string_view) { owner.*member = true; },
          [=](const Owner& owner) { return owner.*member ? std::optional<std::string>("") : std::nullopt; }};
}

}  // namespace carom::detail::rules
