//! Linear combinations of coefficients, from text such as `(soil[sand] + soil[loam]) / 2 - soil[peat]`.

use model_frame::nearest_name;
use serde::{Deserialize, Serialize};

const MOST_DEPTH: usize = 32;
/// What may follow a name. Anything else means that the name goes on.
const OPERATORS: [char; 5] = ['+', '-', '*', '/', ')'];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Contrast {
    /// As it was typed.
    pub(crate) name: String,
    /// For each coefficient and cut point.
    pub(crate) weights: Vec<f64>,
    pub(crate) constant: f64,
}

impl Contrast {
    /// Each of the `baselines` counts as 0. An error gives the cause and the next step.
    pub(crate) fn parse(
        text: &str,
        names: &[String],
        baselines: &[String],
    ) -> Result<Self, String> {
        if names.is_empty() {
            return Err("the model has no coefficients; remove it".to_owned());
        }
        let all = [names, baselines].concat();
        let mut parser = Parser { rest: text, names: &all, size: names.len(), depth: 0 };
        let mut weights = parser.sum()?;
        if !parser.rest.trim().is_empty() {
            return Err(format!(
                "expected an operator such as `-` before {:?}",
                parser.rest.trim()
            ));
        } else if !weights
            .iter()
            .all(|weight| weight.abs() <= 1e30 && (*weight == 0.0 || weight.abs() >= 1e-30))
        {
            return Err(
                "it divides by 0, or has a number outside 1e-30 to 1e30; correct that".to_owned()
            );
        }
        let constant = weights.pop().unwrap_or_default();
        if weights.iter().all(|&weight| weight == 0.0) {
            return Err(format!("it is always {constant}; name coefficients that do not cancel"));
        }
        Ok(Self { name: text.trim().to_owned(), weights, constant })
    }
}

/// The weights of the coefficients, and then a constant.
type Form = Vec<f64>;

struct Parser<'a> {
    rest: &'a str,
    /// The first `size` have weights.
    names: &'a [String],
    size: usize,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Result<Form, String> {
        let (mut total, mut is_first) = (vec![0.0; self.size + 1], true);
        loop {
            let sign = if self.eat('-') {
                -1.0
            } else if self.eat('+') || is_first {
                1.0
            } else {
                return Ok(total);
            };
            total.iter_mut().zip(self.product()?).for_each(|(sum, weight)| *sum += sign * weight);
            is_first = false;
        }
    }

    fn product(&mut self) -> Result<Form, String> {
        let mut left = self.factor()?;
        loop {
            let divides = self.eat('/');
            if !divides && !self.eat('*') {
                return Ok(left);
            }
            let right = self.factor()?;
            let number = |form: &Form| {
                form[..self.size].iter().all(|&it| it == 0.0).then_some(form[self.size])
            };
            left = match (number(&left), number(&right)) {
                (_, Some(by)) => left.iter().map(|it| if divides { it / by } else { it * by }).collect(),
                (Some(by), None) if !divides => right.iter().map(|it| it * by).collect(),
                _ => return Err("it is not linear; multiply and divide coefficients only by numbers, and write an interaction with `:`".to_owned()),
            };
        }
    }

    fn factor(&mut self) -> Result<Form, String> {
        let mut form = vec![0.0; self.size + 1];
        if let Some((index, length)) = self.name_ahead() {
            self.rest = &self.rest[length..];
            form[..self.size].get_mut(index).into_iter().for_each(|weight| *weight = 1.0);
        } else if self.eat('(') {
            self.depth += 1;
            form = if self.depth <= MOST_DEPTH {
                self.sum()?
            } else {
                return Err("it is nested too deep; simplify it".to_owned());
            };
            self.depth -= 1;
            self.eat(')').then_some(()).ok_or("a `)` is missing; add it")?;
        } else {
            form[self.size] = self.number().ok_or_else(|| self.unknown())?;
        }
        Ok(form)
    }

    /// Names may hold operators themselves, so the longest that fits is taken. Returns its place and its length.
    fn name_ahead(&self) -> Option<(usize, usize)> {
        let ends_well = |length: &usize| {
            self.rest[*length..]
                .trim_start()
                .chars()
                .next()
                .is_none_or(|it| OPERATORS.contains(&it))
        };
        let fits = self.names.iter().enumerate().filter_map(|(index, name)| {
            Some((index, loose_prefix(self.rest, name).filter(ends_well)?))
        });
        fits.max_by_key(|&(index, length)| {
            (length, self.rest[..length].trim() == self.names[index], index < self.size)
        })
    }

    fn number(&mut self) -> Option<f64> {
        let text = self.rest.trim_start();
        let numeric =
            text.find(|c: char| !(c.is_ascii_digit() || ".eE+-".contains(c))).unwrap_or(text.len());
        let (value, length) = (1..=numeric.min(40))
            .rev()
            .find_map(|length| Some((text[..length].parse().ok()?, length)))?;
        self.rest = &text[length..];
        Some(value)
    }

    fn unknown(&self) -> String {
        let text = self.rest.trim_start();
        let end = text
            .find(']')
            .map(|at| at + 1)
            .filter(|&at| !text[..at].contains(" - ") && !text[..at].contains(" + "));
        let word = text[..end.or_else(|| text.find(OPERATORS)).unwrap_or(text.len())].trim();
        match nearest_name(word, self.names) {
            _ if word.is_empty() => {
                "expected a coefficient or a number after each operator".to_owned()
            }
            Some(nearest) => {
                format!("the model has no coefficient `{word}`; did you mean `{nearest}`?")
            }
            None => format!(
                "the model has no coefficient `{word}`; name it as the output does, like `{}`",
                self.names[self.size - 1]
            ),
        }
    }
}

/// The length of the start of `text` that spells `name`. Spaces and backticks need not agree.
fn loose_prefix(text: &str, name: &str) -> Option<usize> {
    let counts = |c: &char| !matches!(c, ' ' | '`');
    let (mut typed, mut length) = (text.char_indices().filter(|(_, c)| counts(c)), 0);
    for wanted in name.chars().filter(counts) {
        length = typed.next().filter(|&(_, c)| c == wanted)?.0 + wanted.len_utf8();
    }
    Some(length + usize::from(text[length..].starts_with('`')))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn parse(text: &str) -> Result<(Vec<f64>, f64), String> {
        let names =
            ["(Intercept)", "x", "x2", "g[25-29]", "I(x - 1)", "x:g[25-29]"].map(String::from);
        Contrast::parse(text, &names, &["g[<25]".to_owned()]).map(|it| (it.weights, it.constant))
    }

    #[test]
    fn names_may_hold_operators_and_a_baseline_is_zero() {
        assert_eq!(parse("g[25-29]-g[<25]"), Ok((vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0], 0.0)));
        assert_eq!(
            parse("-(Intercept) + 1e1*I(x-1) - 3"),
            Ok((vec![-1.0, 0.0, 0.0, 0.0, 10.0, 0.0], -3.0))
        );
        assert_eq!(
            parse("(`x` + x:g[25-29])/2 - x2 * -2"),
            Ok((vec![0.0, 0.5, 2.0, 0.0, 0.0, 0.5], 0.0))
        );
    }

    #[test]
    fn what_is_no_contrast_is_refused() {
        let cases = [
            ("x * x2", "not linear"),
            ("x - x", "always 0"),
            ("x / 0", "divides by 0"),
            ("g[25-28] - x", "mean `g[25-29]`"),
            ("x3", "no coefficient `x3`"),
            ("2 x", "an operator"),
            ("x -", "after each operator"),
            ("(x", "missing"),
        ];
        for (text, words) in cases {
            assert!(parse(text).unwrap_err().contains(words), "{text}: {:?}", parse(text));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_text_gives_finite_weights_or_an_error(text in r"(x2?|g\[25-29\]|[-+*/()` é\]]|[0-9.e]){0,12}") {
            if let Ok((weights, constant)) = parse(&text) {
                prop_assert!((weights.iter().sum::<f64>() + constant).is_finite());
            }
        }
    }
}
