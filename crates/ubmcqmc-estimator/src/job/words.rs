//! The frame around all stored bytes, which no later format changes.
//!
//! It is a list of little-endian 64-bit words: a kind, a format version, the contents, and the XXH3
//! hash of all that.

use twox_hash::XxHash3_64;

use super::JobError;

const NEWEST_FORMAT: u64 = 3;

pub(super) type Kind = [u8; 8];

pub(super) struct Writer(Vec<u8>);

impl Writer {
    pub(super) fn new(kind: Kind, version: u64) -> Self {
        Self([kind, version.to_le_bytes()].concat())
    }

    pub(super) fn integers(&mut self, values: impl IntoIterator<Item = u64>) {
        values.into_iter().for_each(|value| self.0.extend(value.to_le_bytes()));
    }

    pub(super) fn reals<'a>(&mut self, values: impl IntoIterator<Item = &'a f64>) {
        self.integers(values.into_iter().map(|value| value.to_bits()));
    }

    pub(super) fn checksum(&self) -> u64 {
        XxHash3_64::oneshot(&self.0)
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.integers([self.checksum()]);
        self.0
    }
}

pub(super) struct Reader<'a> {
    words: &'a [[u8; 8]],
    pub(super) version: u64,
    pub(super) checksum: u64,
}

impl<'a> Reader<'a> {
    pub(super) fn new(kind: Kind, bytes: &'a [u8]) -> Result<Self, JobError> {
        let ([found, version, words @ .., checksum], []) = bytes.as_chunks() else {
            return Err(JobError::Damaged);
        };
        let checksum = u64::from_le_bytes(*checksum);
        if *found != kind || checksum != XxHash3_64::oneshot(&bytes[..bytes.len() - 8]) {
            return Err(JobError::Damaged);
        }
        match u64::from_le_bytes(*version) {
            version @ 1..=NEWEST_FORMAT => Ok(Self { words, version, checksum }),
            version => Err(JobError::NewerFormat(version)),
        }
    }

    pub(super) fn integers<const N: usize>(&mut self) -> Result<[u64; N], JobError> {
        let (words, rest) = self.words.split_first_chunk().ok_or(JobError::Damaged)?;
        self.words = rest;
        Ok(words.map(u64::from_le_bytes))
    }

    pub(super) fn reals(&mut self, count: usize) -> Result<Vec<f64>, JobError> {
        let words = self.words.split_off(..count).ok_or(JobError::Damaged)?;
        Ok(words.iter().map(|&word| f64::from_le_bytes(word)).collect())
    }

    pub(super) fn pairs(&mut self, count: usize) -> Result<Vec<[f64; 2]>, JobError> {
        Ok(self.reals(count.saturating_mul(2))?.as_chunks().0.to_vec())
    }

    pub(super) fn finish<T>(self, value: T) -> Result<T, JobError> {
        self.words.is_empty().then_some(value).ok_or(JobError::Damaged)
    }
}
