use crate::Stream;

/// Up to here a table is cheap, and a keyed function would have too few bits to mix well.
const MAX_SHUFFLED: u64 = 256;

/// A random order of 0..n, in constant memory.
#[derive(Debug, Clone)]
pub(crate) enum Order {
    Shuffled(Vec<u8>),
    /// A Feistel network on the next power of two, applied until it lands below `length`.
    Keyed {
        length: u64,
        keys: [[u64; 2]; 3],
    },
}

impl Order {
    pub(crate) fn new(length: u64) -> Self {
        if length <= MAX_SHUFFLED {
            Self::Shuffled(vec![0; length as usize])
        } else {
            Self::Keyed { length, keys: Default::default() }
        }
    }

    pub(crate) fn redraw(&mut self, stream: &mut Stream) {
        match self {
            Self::Shuffled(table) => {
                for index in 0..table.len() {
                    let other = ((u128::from(stream.bits()) * (index as u128 + 1)) >> 64) as usize;
                    table[index] = table[other];
                    table[other] = index as u8;
                }
            }
            Self::Keyed { keys, .. } => keys.as_flattened_mut().fill_with(|| stream.bits()),
        }
    }

    pub(crate) fn at(&self, position: u64) -> u32 {
        match self {
            Self::Shuffled(table) => table[position as usize].into(),
            Self::Keyed { length, keys } => {
                // A bijection's cycle returns to `position`, so this ends; on average within two rounds.
                let mut value = feistel(position, *length, keys);
                while value >= *length {
                    value = feistel(value, *length, keys);
                }
                value as u32
            }
        }
    }
}

fn feistel(value: u64, length: u64, keys: &[[u64; 2]]) -> u64 {
    let bits = length.next_power_of_two().ilog2();
    let (low_bits, high_bits) = (bits / 2, bits - bits / 2);
    let (mut high, mut low) = (value >> low_bits, value & ((1 << low_bits) - 1));
    for [first, second] in keys {
        high ^= mix(low ^ first) >> (64 - high_bits);
        low ^= mix(high ^ second) >> (64 - low_bits);
    }
    (high << low_bits) | low
}

/// The multipliers are those of SplitMix64.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (value ^ (value >> 32)).wrapping_mul(0x94d0_49bb_1331_11eb)
}
