//! Which part of a line is the number, and which its name.

use super::literal;

/// Titles that mark the column of numbers in a table.
const TITLES: [&str; 8] = [
    "n", "number", "numbers", "prime", "primes", "p", "value", "modulus",
];
const DELIMITERS: [char; 3] = ['\t', ';', ','];

/// The first line of a table.
pub(super) struct Header {
    delimiter: char,
    column: Option<usize>,
    name_column: Option<usize>,
}

impl Header {
    /// Takes `line` for a header if it is several words in columns, or one of [`TITLES`].
    pub fn of(line: &str) -> Option<Self> {
        let delimiter = DELIMITERS.into_iter().find(|&c| line.contains(c));
        let delimiter = delimiter.unwrap_or('\t');
        let titles = cells(line, delimiter);
        let find = |known: &str| titles.iter().position(|t| t.eq_ignore_ascii_case(known));
        let column = TITLES.into_iter().find_map(find);
        let is_title = |title: &&str| is_name(title) && !title.contains(char::is_numeric);
        let filled = || titles.iter().filter(|title| !title.is_empty());
        (filled().all(is_title) && (filled().count() > 1 || column.is_some())).then_some(Self {
            delimiter,
            column,
            name_column: find("name"),
        })
    }
}

/// The name in `line`, if it has one, and the text of its number.
pub(super) fn split<'l>(
    line: &'l str,
    header: Option<&Header>,
) -> Result<(Option<&'l str>, &'l str), String> {
    let has_columns = |&delimiter: &char| match delimiter {
        ',' => has_comma_columns(line),
        _ => line.contains(delimiter),
    };
    let guessed = || DELIMITERS.into_iter().find(has_columns);
    let Some(delimiter) = header.map(|header| header.delimiter).or_else(guessed) else {
        return Ok(split_name(unquoted(line)));
    };
    let cells = cells(line, delimiter);
    if let Some(&Header {
        column: Some(column),
        name_column,
        ..
    }) = header
    {
        let cell = cells
            .get(column)
            .ok_or("the column of numbers is missing")?;
        let name = name_column.and_then(|column| cells.get(column).copied());
        return Ok((name.filter(|name| !name.is_empty()), cell));
    }
    let name = cells.iter().copied().find(|cell| is_name(cell));
    let filled = || cells.iter().copied().filter(|cell| !cell.is_empty());
    let mut numbers = filled().filter(|cell| !is_name(cell));
    match (numbers.next(), numbers.next()) {
        (Some(number), None) => Ok((name, number)),
        (Some(_), Some(_)) => Err(
            "ambiguous: several numbers in columns; title one 'n', or give each its line".into(),
        ),
        (None, _) if filled().count() == 1 => Ok(split_name(name.unwrap_or_default())),
        (None, _) => Err("no number; start a comment with #".into()),
    }
}

/// Whether the commas of a line without a header part columns. Others set off thousands.
fn has_comma_columns(line: &str) -> bool {
    let is_thousands = |group: &str| group.len() == 3 && group.parse::<u16>().is_ok();
    if let (Some(_), number) = split_name(line)
        && number.split(',').skip(1).all(is_thousands)
        && number.contains(',')
    {
        return false;
    }
    let is_word = |cell: &&str| cell.is_empty() || is_name(cell);
    cells(line, ',').iter().any(is_word)
}

/// Whether `line` is only what a spreadsheet leaves of an empty row.
pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| DELIMITERS.contains(&c) || c == '"')
}

/// The name that a line such as `prime:` or `p =` gives to the number below it.
pub(super) fn label(line: &str) -> Option<&str> {
    let name = line.trim().strip_suffix([':', '='])?.trim();
    (is_name(name) && !is_hex_byte(name)).then_some(name)
}

fn cells(line: &str, delimiter: char) -> Vec<&str> {
    let mut in_quotes = false;
    let ends_cell = |c: char| {
        in_quotes ^= c == '"';
        c == delimiter && !in_quotes
    };
    line.split(ends_cell).map(unquoted).collect()
}

/// A spreadsheet keeps the digits of a long number only as `"123"` or `="123"`.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    let inner = cell.strip_prefix('"').or_else(|| cell.strip_prefix("=\""));
    let inner = inner.and_then(|inner| inner.strip_suffix('"'));
    inner.map_or(cell, str::trim)
}

/// gp names its results `%1`, `%2` and so on.
fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '%')
        && !literal::is_bare_hex(text.trim_end_matches(':'))
}

fn is_hex_byte(text: &str) -> bool {
    text.len() == 2 && is_hex(text)
}

pub(super) fn is_hex(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Splits `name = N`, `name: N` and `name N`.
fn split_name(text: &str) -> (Option<&str>, &str) {
    if !is_name(text) {
        return (None, text);
    }
    if let Some((name, number)) = text.split_once(['=', ':']) {
        return (Some(name.trim()), unquoted(number));
    }
    let mut rest = text;
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        let after = after.trim_start();
        let next = after.split(' ').next().unwrap_or_default();
        // `DEAD 1234` may be hex, and `x + 1` is not the number +1.
        if (is_hex(word) && word.len() == next.len() && word.len() > 1)
            || !after.starts_with(char::is_alphanumeric)
        {
            break;
        }
        if !is_name(after) {
            return (Some(text[..text.len() - after.len()].trim_end()), after);
        }
        rest = after;
    }
    (None, text)
}
