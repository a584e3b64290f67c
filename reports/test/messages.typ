// The journal holds the program's own messages in English. These say them in the report's language.

#import "terms.typ": *

#let french = toml("/wording/messages.fr.toml")

// `$1` and so on stand for what the pattern's brackets caught.
#let by-pattern(patterns, message) = {
  for (pattern, translated) in patterns {
    let matched = message.match(regex(pattern))
    if matched != none {
      return translated.replace(regex("\\$(\\d)"), mark => matched.captures.at(int(mark.captures.first()) - 1))
    }
  }
}

// A fault, an abort's cause or an import's note. One without a translation is left to the journal.
#let message(english) = if lang == "en" or english == none { plain(english) } else {
  let parts = (by-pattern(french.roles, english), by-pattern(french.messages, english))
  plain(if parts.last() == none { (parts.first(), french.in_journal) } else { parts }.filter(part => part != none).join(", "))
}

// Where an import found a shot: a place in a table, or else a file's name.
#let shot-source(english) = if lang == "en" or english == none { english } else {
  english.replace(regex("^(line|row) (\\d+)( \\(|$)"), place => "ligne " + place.captures.slice(1).join())
}

// What an import took from a file. Text in quotes is the file's own.
#let taken(english) = if lang == "en" { english } else {
  let translated(words) = french.phrases.fold(words, (words, (from, to)) => words.replace(regex("\\b" + from + "\\b"), to))
  let punctuated(words) = words.replace(": ", "\u{a0}: ").replace("; ", "\u{a0}; ")
  english.split("\"").enumerate().map(((index, piece)) => if calc.even(index) { punctuated(translated(piece)) } else { "«\u{a0}" + piece + "\u{a0}»" }).join()
}
