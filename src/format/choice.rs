//! The enums that options and listings are made of, and their names as text.

use crate::error::Error;

/// Lower-cases the characters whose lower case occurs in some name, without depending on Unicode's tables.
fn fold_case(character: char) -> char {
    const KELVIN_SIGN: char = '\u{212a}';
    match character {
        'Ý' => 'ý',
        KELVIN_SIGN => 'k',
        _ => character.to_ascii_lowercase(),
    }
}

/// Whether two names are equal, ignoring case and punctuation.
fn are_alike(one: &str, other: &str) -> bool {
    let is_kept = |character: &char| !"-_ .:".contains(*character);
    let [one, other] = [one, other].map(|name| name.chars().filter(is_kept).map(fold_case));
    one.eq(other)
}

/// Declares an enum whose variants have names on the command line.
///
/// A variant with a list of aliases is read by any of its names, in any case and with any punctuation.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $what:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $text:literal $([$($alias:literal),*])?,)+
    }) => {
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
                let is_named = |value: &Self| match value {
                    $(Self::$variant => {
                        name == $text $(|| are_alike(name, $text) $(|| are_alike(name, $alias))*)?
                    })+
                };
                Self::ALL.iter().copied().find(is_named).ok_or_else(|| {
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
        /// The Burrows-Wheeler transform, then a walk down a tree over the alphabet: for large input.
        Tree = "tree",
        /// Context mixing, helped by a lexicon's LSTM: for documents.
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
    /// How characters are encoded as bytes.
    ///
    /// [`str::parse`] also reads the usual aliases, such as `cp1250`, `Latin2` and `UTF8`.
    Encoding, "encoding" {
        /// UTF-8, and so ASCII.
        Utf8 = "utf-8" ["ascii", "us-ascii", "cp65001"],
        /// Windows-1250.
        Windows1250 = "windows-1250" ["cp1250", "win1250", "x-cp1250", "1250"],
        /// ISO 8859-2, or Latin-2.
        Latin2 = "iso-8859-2" ["latin2", "l2", "iso-latin-2", "8859-2"],
        /// UTF-16, low byte first.
        Utf16Le = "utf-16le" ["utf-16", "ucs-2", "ucs-2le"],
        /// UTF-16, high byte first.
        Utf16Be = "utf-16be" ["ucs-2be"],
        /// Not text in any encoding that slabik knows.
        Binary = "binary" [],
        /// Code page 852, Central European for DOS.
        Cp852 = "cp852" ["ibm852", "dos852", "pc-latin-2", "852"],
        /// Mac OS Central European.
        MacCentralEuropean = "mac-central-european" ["mac-ce", "x-mac-ce", "mac-centraleurope", "mac-latin2", "cp10029"],
        /// The Kamenický brothers' code page, Czech and Slovak for DOS.
        Kamenicky = "kamenicky" ["kamenický", "keybcs2", "cp895", "895"],
        /// UTF-32, low byte first.
        Utf32Le = "utf-32le" ["utf-32", "ucs-4le"],
        /// UTF-32, high byte first.
        Utf32Be = "utf-32be" ["ucs-4", "ucs-4be"],
        /// Windows-1252, Western.
        Windows1252 = "windows-1252" ["cp1252", "win1252", "x-cp1252", "1252"],
        /// ISO 8859-1, or Latin-1.
        Latin1 = "iso-8859-1" ["latin1", "l1", "iso-latin-1", "8859-1"],
        /// ISO 8859-15, or Latin-9.
        Latin9 = "iso-8859-15" ["latin9", "l9", "iso-latin-9", "8859-15"],
        /// Code page 850, Western for DOS.
        Cp850 = "cp850" ["ibm850", "dos850", "850"],
        /// Mac OS Roman.
        MacRoman = "mac-roman" ["macintosh", "mac", "x-mac-roman", "cp10000"],
        /// Windows-1251, Cyrillic.
        Windows1251 = "windows-1251" ["cp1251", "win1251", "x-cp1251", "1251"],
        /// KOI8-R, Russian.
        Koi8R = "koi8-r" ["koi8", "cp20866"],
        /// KOI8-U, Ukrainian.
        Koi8U = "koi8-u" ["cp21866"],
        /// ISO 8859-5, Cyrillic.
        IsoCyrillic = "iso-8859-5" ["cyrillic", "8859-5"],
        /// Code page 866, Cyrillic for DOS.
        Cp866 = "cp866" ["ibm866", "dos866", "866"],
        /// Mac OS Cyrillic.
        MacCyrillic = "mac-cyrillic" ["x-mac-cyrillic", "x-mac-ukrainian", "cp10007"],
        /// Windows-1253, Greek.
        Windows1253 = "windows-1253" ["cp1253", "win1253", "x-cp1253", "1253"],
        /// ISO 8859-7, Greek.
        IsoGreek = "iso-8859-7" ["greek", "elot-928", "8859-7"],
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
