//! Web pages that are one file and need no network.

pub use slabik::stats::plot::{self, escape};

pub fn document(title: &str, body: &str) -> String {
    let (title, style, script) = (escape(title), include_str!("page.css"), include_str!("page.js"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}\
         <script>\n{script}</script>\n</body>\n</html>\n"
    )
}

pub fn figure(plot: &plot::Plot) -> String {
    format!("<figure>{}</figure>\n", plot.to_svg())
}

/// The first of `rows` is the heading, and `sides` are as in `show::columns`, or `p` for prose that may wrap.
/// If a column is `searched`, the table gets a search box and can be sorted.
pub fn table(rows: &[Vec<String>], sides: &str, searched: Option<usize>) -> String {
    let line = |tag: &str, row: &Vec<String>| {
        let cells = row.iter().zip(sides.chars()).map(|(cell, side)| {
            let class = match side {
                'r' => " class=\"number\"",
                'p' => " class=\"prose\"",
                _ => "",
            };
            format!("<{tag}{class}>{}</{tag}>", escape(cell))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let (head, body): (String, String) = (line("th", &rows[0]), rows[1..].iter().map(|row| line("td", row)).collect());
    let search = searched.map_or(String::new(), |column| format!(" data-search=\"{column}\""));
    format!("<div class=\"scroll\"{search}><table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody></table></div>\n")
}
