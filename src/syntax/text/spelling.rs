//! The bytes of strings that an edit brings in from other files.

/// clingo compares strings by their bytes, so a copy has to keep those of its original.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Spellings(Vec<(String, Vec<u8>)>);

/// Each string is given with its quotes.
impl FromIterator<(String, Vec<u8>)> for Spellings {
    fn from_iter<T: IntoIterator<Item = (String, Vec<u8>)>>(strings: T) -> Self {
        Self(strings.into_iter().collect())
    }
}

impl Spellings {
    pub fn merged<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        all.flat_map(|spellings| spellings.0.clone()).collect()
    }

    pub fn are_utf8(&self) -> bool {
        self.0.iter().all(|(string, bytes)| string.as_bytes() == bytes)
    }

    /// The bytes of the string that `text` starts with.
    pub(super) fn at_start_of(&self, text: &str) -> Option<&[u8]> {
        self.0.iter().find(|(string, _)| text.starts_with(string)).map(|(_, bytes)| &bytes[..])
    }
}
