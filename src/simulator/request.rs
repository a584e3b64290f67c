//! A command as a SCPI instrument parses it.

pub(super) struct Request<'a> {
    pub header: &'a str,
    pub argument: &'a str,
    pub is_query: bool,
    /// The number in the header, such as a channel's.
    pub suffix: usize,
}

impl<'a> Request<'a> {
    pub fn parse(message: &'a str) -> Self {
        let message = message.trim();
        let (header, argument) = message.split_once(' ').unwrap_or((message, ""));
        let digits = header
            .split(|c: char| !c.is_ascii_digit())
            .find(|digits| !digits.is_empty());
        Self {
            header: header.trim_start_matches(':').trim_end_matches('?'),
            argument: argument.trim(),
            is_query: header.ends_with('?'),
            suffix: digits.and_then(|digits| digits.parse().ok()).unwrap_or(0),
        }
    }

    /// `pattern` is in a manual's notation, as in `CHANnel#:SCALe`, with `|` between synonyms.
    pub fn has_header(&self, pattern: &str) -> bool {
        let mut nodes = self.header.split(':');
        pattern
            .split(':')
            .all(|wanted| nodes.next().is_some_and(|node| is_word(wanted, node)))
            && nodes.next().is_none()
    }

    pub fn says(&self, pattern: &str) -> bool {
        is_word(pattern, self.argument)
    }

    pub fn number(&self) -> Option<f64> {
        self.argument
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
    }

    pub fn switch(&self) -> Option<bool> {
        self.either("ON|1", "OFF|0")
    }

    pub fn either(&self, yes: &str, no: &str) -> Option<bool> {
        (self.says(yes) || self.says(no)).then(|| self.says(yes))
    }
}

/// Whether `text` is the short or the long form of one of the pattern's words.
pub(super) fn is_word(pattern: &str, text: &str) -> bool {
    pattern.split('|').any(|word| {
        let (word, text) = match word.strip_suffix('#') {
            Some(word) => (
                word,
                text.strip_suffix(|c: char| c.is_ascii_digit())
                    .unwrap_or(""),
            ),
            None => (word, text),
        };
        let short = word.trim_end_matches(|c: char| c.is_ascii_lowercase());
        text.eq_ignore_ascii_case(word) || text.eq_ignore_ascii_case(short)
    })
}
