//! The bytes of a checkpoint file.
//!
//! ```text
//! file   = magic version key { record }
//! record = length payload checksum
//! ```
//!
//! `length` and `checksum` are 32 bits, least significant byte first. A checksum is the CRC-32 of
//! the key and of every length and payload up to it, so records cannot be swapped or left out.

use crc32fast::Hasher;

const MAGIC: &[u8] = b"certiprime checkpoint\n";
const VERSION: u8 = 1;

/// A hash of all that determines the proof.
pub type Key = [u8; 32];

/// Why a file cannot be used.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    #[error("it has no checkpoint's header")]
    Header,
    #[error("it has version {0}, and this program reads version {VERSION}")]
    Version(u8),
    #[error("it belongs to another proof")]
    Key,
    #[error("record {0} fails its checksum")]
    Checksum(usize),
}

/// A file in the making.
pub struct Journal {
    bytes: Vec<u8>,
    checksum: Hasher,
}

/// What a file holds.
pub struct Contents {
    /// Its whole records.
    pub journal: Journal,
    /// Their payloads, joined.
    pub state: Vec<u8>,
    /// Whether part of a record follows them.
    pub is_torn: bool,
}

impl Journal {
    pub fn new(key: &Key) -> Self {
        let mut checksum = Hasher::new();
        checksum.update(key);
        let bytes = [MAGIC, &[VERSION], key].concat();
        Self { bytes, checksum }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn append(&mut self, payload: &[u8]) {
        for part in [&(payload.len() as u32).to_le_bytes(), payload] {
            self.checksum.update(part);
            self.bytes.extend(part);
        }
        let checksum = self.checksum.clone().finalize();
        self.bytes.extend(checksum.to_le_bytes());
    }
}

pub fn read(file: &[u8], key: &Key) -> Result<Contents, Damage> {
    let mut rest = match file.strip_prefix(MAGIC) {
        Some([VERSION, rest @ ..]) if rest.len() >= key.len() => {
            rest.strip_prefix(key).ok_or(Damage::Key)?
        }
        Some(&[version, ..]) if version != VERSION => return Err(Damage::Version(version)),
        _ => return Err(Damage::Header),
    };
    let (mut journal, mut state, mut count) = (Journal::new(key), Vec::new(), 0);
    while let Some((payload, checksum)) = take_record(&mut rest) {
        count += 1;
        journal.append(payload);
        if !journal.bytes.ends_with(checksum) {
            return Err(Damage::Checksum(count));
        }
        state.extend(payload);
    }
    Ok(Contents {
        journal,
        state,
        is_torn: !rest.is_empty(),
    })
}

/// Takes a payload and its checksum off `bytes`, if both are all there.
fn take_record<'b>(bytes: &mut &'b [u8]) -> Option<(&'b [u8], &'b [u8; 4])> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (payload, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let (checksum, rest) = rest.split_first_chunk()?;
    *bytes = rest;
    Some((payload, checksum))
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEY: Key = [7; 32];
    const RECORDS: [&[u8]; 3] = [b"first", b"", b"third record"];

    fn sample() -> Vec<u8> {
        let mut journal = Journal::new(&KEY);
        RECORDS.iter().for_each(|record| journal.append(record));
        journal.bytes
    }

    #[test]
    fn a_file_cut_anywhere_keeps_its_whole_records() {
        let file = sample();
        let header = Journal::new(&KEY).bytes.len();
        assert_eq!(read(&file[..header - 1], &KEY).err(), Some(Damage::Header));
        for length in header..=file.len() {
            let contents = read(&file[..length], &KEY).unwrap();
            let ends = [13, 21, 41].map(|end| header + end);
            let whole = ends.iter().filter(|&&end| end <= length).count();
            assert_eq!(contents.state, RECORDS[..whole].concat());
            assert_eq!(contents.is_torn, length > header && !ends.contains(&length));
            assert!(file.starts_with(contents.journal.bytes()));
        }
    }

    #[test]
    fn every_flipped_bit_is_noticed() {
        for bit in 0..8 * sample().len() {
            let mut file = sample();
            file[bit / 8] ^= 1 << (bit % 8);
            if let Ok(contents) = read(&file, &KEY) {
                assert!(contents.is_torn && RECORDS.concat().starts_with(&contents.state));
            }
        }
    }

    #[test]
    fn other_versions_and_other_proofs_are_named() {
        assert_eq!(read(&sample(), &[8; 32]).err(), Some(Damage::Key));
        let mut file = sample();
        file[MAGIC.len()] = 2;
        assert_eq!(read(&file, &KEY).err(), Some(Damage::Version(2)));
    }
}
