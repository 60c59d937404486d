use qmc_sequences::shift;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Independent random numbers, named by what they are for.
///
/// The seed, replicate, block and purpose together are the key of a ChaCha8 generator. Work can
/// thus be done in any order, on any thread or machine, with the same result.
#[derive(Debug, Clone)]
pub struct Stream(ChaCha8Rng);

/// This crate's own purposes, out of the reach of [`Stream::new`].
#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Reserved {
    Randomization = 1 << 32,
    IidRows,
}

impl Stream {
    /// Makes the stream with this name. It is independent of all other streams, including those
    /// behind the rows.
    pub fn new(seed: u64, replicate: u64, block: u64, purpose: u32) -> Self {
        Self::keyed([seed, replicate, block, purpose.into()])
    }

    pub(crate) fn reserved(seed: u64, replicate: u64, block: u64, purpose: Reserved) -> Self {
        Self::keyed([seed, replicate, block, purpose as u64])
    }

    fn keyed(words: [u64; 4]) -> Self {
        let mut key = [0; 32];
        key.copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// Returns 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Returns a uniform strictly inside (0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        shift::uniform(self.bits())
    }

    /// Fills `out` with what as many calls of [`uniform`](Self::uniform) would give, but faster.
    pub fn fill(&mut self, out: &mut [f64]) {
        let mut bytes = [[0; 8]; 64];
        for chunk in out.chunks_mut(bytes.len()) {
            self.0.fill_bytes(bytes[..chunk.len()].as_flattened_mut());
            for (value, word) in chunk.iter_mut().zip(&bytes) {
                *value = shift::uniform(u64::from_le_bytes(*word));
            }
        }
    }
}
