use std::str::FromStr;

/// Every `count`-th unit of a job. It does not depend on what is finished, so shards never overlap.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    /// From 1.
    pub number: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    pub fn units(self, total: u64) -> impl Iterator<Item = u64> {
        (self.number - 1..total).step_by(self.count.try_into().unwrap_or(usize::MAX))
    }

    /// The number of the shard that has `unit`.
    pub fn of_unit(unit: u64, count: u64) -> u64 {
        unit % count + 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('/').map(|(a, b)| [a, b].map(|part| part.trim().parse()));
        match parts {
            Some([Ok(number), Ok(count)]) if (1..=count).contains(&number) => {
                Ok(Self { number, count })
            }
            _ => Err("expected I/N with I from 1 to N, such as 3/8"),
        }
    }
}

/// Increasing numbers, with each run of them as `first-last`.
pub fn ranges(numbers: &[u64]) -> Vec<String> {
    let range = |run: &[u64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect()
}

#[test]
fn shards_share_out_every_unit_once() {
    for count in [1, 3, 10, 11] {
        let shard = |number| Shard { number, count }.units(10).map(move |unit| (unit, number));
        let mut all: Vec<_> = (1..=count).flat_map(shard).collect();
        all.sort_unstable();
        assert!(all.into_iter().eq((0..10).map(|unit| (unit, Shard::of_unit(unit, count)))));
    }
    assert_eq!(ranges(&[1, 2, 3, 5, 7, 8]), ["1-3", "5", "7-8"]);
}
