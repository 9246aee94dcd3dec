//! The named choices that options are made of.

use crate::error::Error;

/// Declares an enum whose variants have names on the command line.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $what:literal { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            /// Every value. Later versions may have more.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name that [`Display`](std::fmt::Display) prints and [`str::parse`] reads.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(|| {
                    let names = [$($text),+].join(", ");
                    Error::InvalidOption(format!("unknown {} `{name}`; choose from {names}", $what))
                })
            }
        }
    };
}

choice! {
    /// What a symbol is.
    Unit, "unit" {
        /// One byte.
        Byte = "byte",
        /// One character with its combining marks, or one byte that is not valid text.
        Char = "char",
        /// One syllable of a word, a number, or a run of other characters.
        Syllable = "syllable",
        /// A word, a number, or a run of other characters.
        Word = "word",
    }
}

choice! {
    /// Whose rules cut words into syllables, and whose lexicon predicts them.
    Language, "language" {
        /// Czech.
        Czech = "cs",
        /// Slovak.
        Slovak = "sk",
        /// English.
        English = "en",
        /// No language: the rules that all of them share, and no lexicon.
        Neutral = "none",
    }
}

choice! {
    /// Where the consonants between two vowels go.
    #[derive(Default)]
    Cut, "cut" {
        /// All to the left: `priesth-ood`.
        Left = "left",
        /// All to the right: `prie-sthood`.
        Right = "right",
        /// The larger half to the left, but a lone one to the right: `priest-hood`.
        #[default]
        MiddleLeft = "middle-left",
        /// The larger half to the right: `pries-thood`.
        MiddleRight = "middle-right",
    }
}

choice! {
    /// How to read the input.
    Markup, "markup" {
        /// As plain text.
        Text = "text",
        /// As XML or HTML, well-formed or not.
        Xml = "xml",
    }
}

choice! {
    /// How symbols are coded.
    Method, "method" {
        /// A [`Pipeline`](crate::Pipeline) of classic stages.
        Mtf = "mtf",
        /// Block sorting, then a walk down a tree over the alphabet: for large input.
        Tree = "tree",
        /// Prediction from a lexicon and from context: for documents.
        Model = "model",
    }
}

choice! {
    /// The class of a word or a syllable.
    Class, "class" {
        /// Lower-case letters, or letters without case.
        Small = "small",
        /// Upper-case letters only.
        Capital = "capital",
        /// One upper-case letter, then lower-case letters.
        Mixed = "mixed",
        /// Digits.
        Numeric = "numeric",
        /// Everything else.
        Other = "other",
    }
}

choice! {
    /// How characters are saved as bytes.
    Encoding, "encoding" {
        /// UTF-8, and so ASCII.
        Utf8 = "utf-8",
        /// Windows-1250.
        Windows1250 = "windows-1250",
        /// ISO 8859-2, or Latin-2.
        Latin2 = "iso-8859-2",
        /// UTF-16, low byte first.
        Utf16Le = "utf-16le",
        /// UTF-16, high byte first.
        Utf16Be = "utf-16be",
        /// Not text in any encoding that slabik knows.
        Binary = "binary",
    }
}

choice! {
    /// What the values of an XML element or attribute are.
    FieldType, "field type" {
        /// Whole numbers.
        Integer = "integer",
        /// Numbers with a decimal point.
        Decimal = "decimal",
        /// Dates, with or without a time.
        DateTime = "datetime",
        /// Lists of numbers, such as coordinates.
        List = "list",
        /// Hexadecimal ids.
        Hex = "hex",
        /// GUIDs.
        Guid = "guid",
        /// Hashes in base 36.
        Base36 = "base36",
        /// Numbers within fixed text, such as `item-42`.
        Pattern = "pattern",
        /// A few values, repeated.
        Choice = "choice",
        /// The value of a field just before.
        Copy = "copy",
        /// Anything else.
        Text = "text",
    }
}
