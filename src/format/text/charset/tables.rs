//! The characters of the bytes above 127 in each code page (docs/format-charset.md, "Code pages").
//!
//! They are spelled out here so that no dependency's version changes what a file decodes to.

use crate::format::choice::Encoding;

pub type UpperHalf = [char; 128];

/// The characters of the bytes above 127, if `encoding` is a code page.
pub fn upper_half(encoding: Encoding) -> Option<&'static UpperHalf> {
    Some(match encoding {
        Encoding::Windows1250 => &WINDOWS_1250,
        Encoding::Latin2 => &ISO_8859_2,
        Encoding::Cp852 => &CP852,
        Encoding::MacCentralEuropean => &MAC_CENTRAL_EUROPEAN,
        Encoding::Kamenicky => &KAMENICKY,
        Encoding::Windows1252 => &WINDOWS_1252,
        Encoding::Latin1 => &ISO_8859_1,
        Encoding::Latin9 => &ISO_8859_15,
        Encoding::Cp850 => &CP850,
        Encoding::MacRoman => &MAC_ROMAN,
        Encoding::Windows1251 => &WINDOWS_1251,
        Encoding::Koi8R => &KOI8_R,
        Encoding::Koi8U => &KOI8_U,
        Encoding::IsoCyrillic => &ISO_8859_5,
        Encoding::Cp866 => &CP866,
        Encoding::MacCyrillic => &MAC_CYRILLIC,
        Encoding::Windows1253 => &WINDOWS_1253,
        Encoding::IsoGreek => &ISO_8859_7,
        Encoding::Utf8 | Encoding::Binary => return None,
        Encoding::Utf16Le | Encoding::Utf16Be | Encoding::Utf32Le | Encoding::Utf32Be => return None,
    })
}

/// Builds a table at compile time, from rows of 16 characters that have two or three bytes each in UTF-8.
const fn table(rows: [&str; 8]) -> UpperHalf {
    let mut table = ['\0'; 128];
    let mut index = 0;
    let mut rest: &[u8] = &[];
    while index < 128 {
        if index % 16 == 0 {
            assert!(rest.is_empty());
            rest = rows[index / 16].as_bytes();
        }
        let is_long = rest[0] >= 0xe0;
        let start = (rest[0] as u32 & 0x1f) << 6 | rest[1] as u32 & 0x3f;
        let code = if is_long { start << 6 | rest[2] as u32 & 0x3f } else { start };
        table[index] = char::from_u32(code).unwrap();
        rest = rest.split_at(if is_long { 3 } else { 2 }).1;
        index += 1;
    }
    table
}

const CONTROLS_80: &str =
    "\u{80}\u{81}\u{82}\u{83}\u{84}\u{85}\u{86}\u{87}\u{88}\u{89}\u{8a}\u{8b}\u{8c}\u{8d}\u{8e}\u{8f}";
const CONTROLS_90: &str =
    "\u{90}\u{91}\u{92}\u{93}\u{94}\u{95}\u{96}\u{97}\u{98}\u{99}\u{9a}\u{9b}\u{9c}\u{9d}\u{9e}\u{9f}";

static WINDOWS_1250: UpperHalf = table([
    "€\u{81}‚\u{83}„…†‡\u{88}‰Š‹ŚŤŽŹ",
    "\u{90}‘’“”•–—\u{98}™š›śťžź",
    "\u{a0}ˇ˘Ł¤Ą¦§¨©Ş«¬\u{ad}®Ż",
    "°±˛ł´µ¶·¸ąş»Ľ˝ľż",
    "ŔÁÂĂÄĹĆÇČÉĘËĚÍÎĎ",
    "ĐŃŇÓÔŐÖ×ŘŮÚŰÜÝŢß",
    "ŕáâăäĺćçčéęëěíîď",
    "đńňóôőö÷řůúűüýţ˙",
]);

static ISO_8859_2: UpperHalf = table([
    CONTROLS_80,
    CONTROLS_90,
    "\u{a0}Ą˘Ł¤ĽŚ§¨ŠŞŤŹ\u{ad}ŽŻ",
    "°ą˛ł´ľśˇ¸šşťź˝žż",
    "ŔÁÂĂÄĹĆÇČÉĘËĚÍÎĎ",
    "ĐŃŇÓÔŐÖ×ŘŮÚŰÜÝŢß",
    "ŕáâăäĺćçčéęëěíîď",
    "đńňóôőö÷řůúűüýţ˙",
]);

static CP852: UpperHalf = table([
    "ÇüéâäůćçłëŐőîŹÄĆ",
    "ÉĹĺôöĽľŚśÖÜŤťŁ×č",
    "áíóúĄąŽžĘę¬źČş«»",
    "░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐",
    "└┴┬├─┼Ăă╚╔╩╦╠═╬¤",
    "đĐĎËďŇÍÎě┘┌█▄ŢŮ▀",
    "ÓßÔŃńňŠšŔÚŕŰýÝţ´",
    "\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}",
]);

static MAC_CENTRAL_EUROPEAN: UpperHalf = table([
    "ÄĀāÉĄÖÜáąČäčĆćéŹ",
    "źĎíďĒēĖóėôöõúĚěü",
    "†°Ę£§•¶ß®©™ę¨≠ģĮ",
    "įĪ≤≥īĶ∂∑łĻļĽľĹĺŅ",
    "ņŃ¬√ńŇ∆«»…\u{a0}ňŐÕőŌ",
    "–—“”‘’÷◊ōŔŕŘ‹›řŖ",
    "ŗŠ‚„šŚśÁŤťÍŽžŪÓÔ",
    "ūŮÚůŰűŲųÝýķŻŁżĢˇ",
]);

static KAMENICKY: UpperHalf = table([
    "ČüéďäĎŤčěĚĹÍľĺÄÁ",
    "ÉžŽôöÓůÚýÖÜŠĽÝŘť",
    "áíóúňŇŮÔšřŕŔ¼§«»",
    "░▒▓│┤╡╢╖╕╣║╗╝╜╛┐",
    "└┴┬├─┼╞╟╚╔╩╦╠═╬╧",
    "╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀",
    "αßΓπΣσµτΦΘΩδ∞φε∩",
    "≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
]);

static WINDOWS_1252: UpperHalf = table([
    "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}",
    "\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ",
    "\u{a0}¡¢£¤¥¦§¨©ª«¬\u{ad}®¯",
    "°±²³´µ¶·¸¹º»¼½¾¿",
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ",
    "ÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß",
    "àáâãäåæçèéêëìíîï",
    "ðñòóôõö÷øùúûüýþÿ",
]);

static ISO_8859_1: UpperHalf = table([
    CONTROLS_80,
    CONTROLS_90,
    "\u{a0}¡¢£¤¥¦§¨©ª«¬\u{ad}®¯",
    "°±²³´µ¶·¸¹º»¼½¾¿",
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ",
    "ÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß",
    "àáâãäåæçèéêëìíîï",
    "ðñòóôõö÷øùúûüýþÿ",
]);

static ISO_8859_15: UpperHalf = table([
    CONTROLS_80,
    CONTROLS_90,
    "\u{a0}¡¢£€¥Š§š©ª«¬\u{ad}®¯",
    "°±²³Žµ¶·ž¹º»ŒœŸ¿",
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ",
    "ÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß",
    "àáâãäåæçèéêëìíîï",
    "ðñòóôõö÷øùúûüýþÿ",
]);

static CP850: UpperHalf = table([
    "ÇüéâäàåçêëèïîìÄÅ",
    "ÉæÆôöòûùÿÖÜø£Ø×ƒ",
    "áíóúñÑªº¿®¬½¼¡«»",
    "░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐",
    "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤",
    "ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀",
    "ÓßÔÒõÕµþÞÚÛÙýÝ¯´",
    "\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
]);

static MAC_ROMAN: UpperHalf = table([
    "ÄÅÇÉÑÖÜáàâäãåçéè",
    "êëíìîïñóòôöõúùûü",
    "†°¢£§•¶ß®©™´¨≠ÆØ",
    "∞±≤≥¥µ∂∑∏π∫ªºΩæø",
    "¿¡¬√ƒ≈∆«»…\u{a0}ÀÃÕŒœ",
    "–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ",
    "‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ",
    "\u{f8ff}ÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ",
]);

static WINDOWS_1251: UpperHalf = table([
    "ЂЃ‚ѓ„…†‡€‰Љ‹ЊЌЋЏ",
    "ђ‘’“”•–—\u{98}™љ›њќћџ",
    "\u{a0}ЎўЈ¤Ґ¦§Ё©Є«¬\u{ad}®Ї",
    "°±Ііґµ¶·ё№є»јЅѕї",
    "АБВГДЕЖЗИЙКЛМНОП",
    "РСТУФХЦЧШЩЪЫЬЭЮЯ",
    "абвгдежзийклмноп",
    "рстуфхцчшщъыьэюя",
]);

static KOI8_R: UpperHalf = table([
    "─│┌┐└┘├┤┬┴┼▀▄█▌▐",
    "░▒▓⌠■∙√≈≤≥\u{a0}⌡°²·÷",
    "═║╒ё╓╔╕╖╗╘╙╚╛╜╝╞",
    "╟╠╡Ё╢╣╤╥╦╧╨╩╪╫╬©",
    "юабцдефгхийклмно",
    "пярстужвьызшэщчъ",
    "ЮАБЦДЕФГХИЙКЛМНО",
    "ПЯРСТУЖВЬЫЗШЭЩЧЪ",
]);

static KOI8_U: UpperHalf = table([
    "─│┌┐└┘├┤┬┴┼▀▄█▌▐",
    "░▒▓⌠■∙√≈≤≥\u{a0}⌡°²·÷",
    "═║╒ёє╔ії╗╘╙╚╛ґ╝╞",
    "╟╠╡ЁЄ╣ІЇ╦╧╨╩╪Ґ╬©",
    "юабцдефгхийклмно",
    "пярстужвьызшэщчъ",
    "ЮАБЦДЕФГХИЙКЛМНО",
    "ПЯРСТУЖВЬЫЗШЭЩЧЪ",
]);

static ISO_8859_5: UpperHalf = table([
    CONTROLS_80,
    CONTROLS_90,
    "\u{a0}ЁЂЃЄЅІЇЈЉЊЋЌ\u{ad}ЎЏ",
    "АБВГДЕЖЗИЙКЛМНОП",
    "РСТУФХЦЧШЩЪЫЬЭЮЯ",
    "абвгдежзийклмноп",
    "рстуфхцчшщъыьэюя",
    "№ёђѓєѕіїјљњћќ§ўџ",
]);

static CP866: UpperHalf = table([
    "АБВГДЕЖЗИЙКЛМНОП",
    "РСТУФХЦЧШЩЪЫЬЭЮЯ",
    "абвгдежзийклмноп",
    "░▒▓│┤╡╢╖╕╣║╗╝╜╛┐",
    "└┴┬├─┼╞╟╚╔╩╦╠═╬╧",
    "╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀",
    "рстуфхцчшщъыьэюя",
    "ЁёЄєЇїЎў°∙·√№¤■\u{a0}",
]);

static MAC_CYRILLIC: UpperHalf = table([
    "АБВГДЕЖЗИЙКЛМНОП",
    "РСТУФХЦЧШЩЪЫЬЭЮЯ",
    "†°Ґ£§•¶І®©™Ђђ≠Ѓѓ",
    "∞±≤≥іµґЈЄєЇїЉљЊњ",
    "јЅ¬√ƒ≈∆«»…\u{a0}ЋћЌќѕ",
    "–—“”‘’÷„ЎўЏџ№Ёёя",
    "абвгдежзийклмноп",
    "рстуфхцчшщъыьэю€",
]);

static WINDOWS_1253: UpperHalf = table([
    "€\u{81}‚ƒ„…†‡\u{88}‰\u{8a}‹\u{8c}\u{8d}\u{8e}\u{8f}",
    "\u{90}‘’“”•–—\u{98}™\u{9a}›\u{9c}\u{9d}\u{9e}\u{9f}",
    "\u{a0}΅Ά£¤¥¦§¨©\u{f7aa}«¬\u{ad}®―",
    "°±²³΄µ¶·ΈΉΊ»Ό½ΎΏ",
    "ΐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟ",
    "ΠΡ\u{f7d2}ΣΤΥΦΧΨΩΪΫάέήί",
    "ΰαβγδεζηθικλμνξο",
    "πρςστυφχψωϊϋόύώ\u{f7ff}",
]);

static ISO_8859_7: UpperHalf = table([
    CONTROLS_80,
    CONTROLS_90,
    "\u{a0}‘’£€₯¦§¨©ͺ«¬\u{ad}\u{f7ae}―",
    "°±²³΄΅Ά·ΈΉΊ»Ό½ΎΏ",
    "ΐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟ",
    "ΠΡ\u{f7d2}ΣΤΥΦΧΨΩΪΫάέήί",
    "ΰαβγδεζηθικλμνξο",
    "πρςστυφχψωϊϋόύώ\u{f7ff}",
]);

#[test]
fn pages_agree_with_the_encoding_standard() {
    let mut compared = 0;
    for &encoding in Encoding::ALL {
        let label = match encoding {
            Encoding::MacRoman => "macintosh",
            Encoding::MacCyrillic => "x-mac-cyrillic",
            // The standard reads the first as Windows-1252, and adds two Belarusian letters to the second.
            Encoding::Latin1 | Encoding::Koi8U => continue,
            _ => encoding.name(),
        };
        let Some((upper, standard)) = upper_half(encoding).zip(encoding_rs::Encoding::for_label(label.as_bytes()))
        else {
            continue;
        };
        for (byte, &character) in (128..=255).zip(upper) {
            let expected = standard.decode_without_bom_handling(&[byte]).0.chars().next().unwrap();
            let unassigned = char::from_u32(0xf700 + u32::from(byte)).unwrap();
            assert_eq!(character, if expected == '\u{fffd}' { unassigned } else { expected }, "{encoding} {byte:x}");
        }
        compared += 1;
    }
    assert_eq!(compared, 12);
}
