//! Splits a formula into names, numbers and symbols.

use unicode_normalization::char::is_combining_mark;

use super::operator::Operator;

/// What went wrong, and after how many characters.
pub(super) type Problem = (String, usize);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Name(String),
    Number(f64),
    /// In quotes.
    Text(String),
    Symbol(char),
    End,
}

pub(super) const COMPARISONS: [(char, Operator); 6] = [
    ('<', Operator::Less),
    ('≤', Operator::AtMost),
    ('>', Operator::Greater),
    ('≥', Operator::AtLeast),
    ('≡', Operator::Equal),
    ('≠', Operator::Unequal),
];

pub(super) fn compares(token: &Token) -> bool {
    COMPARISONS.iter().any(|&(symbol, _)| *token == Token::Symbol(symbol))
}

/// In the spelling of R or of Python.
pub(super) fn truth_named(name: &str) -> Option<bool> {
    match name {
        "TRUE" | "True" => Some(true),
        "FALSE" | "False" => Some(false),
        _ => None,
    }
}

/// Whether a formula can hold the name without backticks.
pub(crate) fn is_plain_name(name: &str) -> bool {
    let chars: Vec<char> = name.chars().collect();
    !name.is_empty()
        && name != "."
        && !starts_number(&chars)
        && chars.iter().all(|&c| is_name_char(c))
}

pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '.' || c == '_' || is_combining_mark(c)
}

fn starts_number(chars: &[char]) -> bool {
    matches!(chars, ['0'..='9', ..] | ['.', '0'..='9', ..])
}

/// Each token with its position, then [`Token::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<(Token, usize)>, Problem> {
    let chars: Vec<char> = text.chars().collect();
    let (mut tokens, mut at) = (Vec::new(), 0);
    while at < chars.len() {
        if chars[at].is_whitespace() {
            at += 1;
            continue;
        }
        let (token, length) = first_token(&chars[at..]).map_err(|problem| (problem, at))?;
        tokens.push((token, at));
        at += length;
    }
    tokens.push((Token::End, at));
    Ok(tokens)
}

fn first_token(chars: &[char]) -> Result<(Token, usize), String> {
    let word_length =
        |from: usize| from + chars[from..].iter().take_while(|&&c| is_name_char(c)).count();
    let mut length = word_length(0);
    if starts_number(chars) {
        if let ['e' | 'E', '+' | '-', ..] = chars[length - 1..] {
            length = word_length(length + 1);
        }
        let word: String = chars[..length].iter().collect();
        return match word.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Token::Number(value), length)),
            _ => Err(format!(
                "{word} is not a number; put a name that starts with a digit in `backticks`"
            )),
        };
    }
    match chars {
        ['`', rest @ ..] => match rest.iter().position(|&c| c == '`') {
            Some(end @ 1..) => Ok((Token::Name(rest[..end].iter().collect()), end + 2)),
            _ => Err("a backtick must be followed by a name and a closing backtick".to_owned()),
        },
        [quote @ ('"' | '\''), rest @ ..] => match rest.iter().position(|c| c == quote) {
            Some(end) => Ok((Token::Text(rest[..end].iter().collect()), end + 2)),
            None => {
                Err("this quote is never closed; put a name with a quote in `backticks`".to_owned())
            }
        },
        ['<', '=', ..] => Ok((Token::Symbol('≤'), 2)),
        ['>', '=', ..] => Ok((Token::Symbol('≥'), 2)),
        ['=', '=', ..] => Ok((Token::Symbol('≡'), 2)),
        ['!', '=', ..] => Ok((Token::Symbol('≠'), 2)),
        ['*', '*', ..] => Ok((Token::Symbol('^'), 2)),
        ['.', ..] if length == 1 => Ok((Token::Symbol('.'), 1)),
        _ if length > 0 => Ok((Token::Name(chars[..length].iter().collect()), length)),
        _ => Ok((Token::Symbol(chars[0]), 1)),
    }
}
