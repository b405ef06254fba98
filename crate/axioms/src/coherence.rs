//! ```text
//! eco = (rf ∪ mo ∪ rb)+
//! coherence: hb; eco is irreflexive
//! atomicity: rmw ∩ (rb; mo) is empty
//! ```

use index_vec::IndexVec;

use crate::happens_before::HappensBefore;
use crate::threads::Threads;
use crate::{EventId, Graph, Kind, Violation};

/// Where an access stands in `eco`: a write is followed by its reads, and these by the next write.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Standing {
    /// `None` is what the object starts with.
    rank: Option<u32>,
    is_read: bool,
}

/// A range of bytes that each access covers wholly or not at all.
pub struct Cell {
    address: u64,
    end: u64,
    /// In the order of their standings.
    pub accesses: Vec<EventId>,
}

pub struct Memory {
    pub cells: Vec<Cell>,
    pub standings: IndexVec<EventId, Option<Standing>>,
}

impl Memory {
    pub fn of(graph: &Graph) -> Self {
        let standings: IndexVec<EventId, _> = graph.events.iter().map(|event| standing(graph, &event.kind)).collect();
        let mut accesses: Vec<_> = graph.events.indices().filter(|&event| standings[event].is_some()).collect();
        accesses.sort_by_key(|&access| standings[access]);
        let ranges = accesses.iter().filter_map(|&access| Some((access, graph.kind(access).bytes()?)));

        let mut cuts: Vec<u64> = ranges.clone().flat_map(|(_, bytes)| [bytes.address, bytes.end()]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let new_cell = |cut: &[u64]| Cell { address: cut[0], end: cut[1], accesses: Vec::new() };
        let mut cells: Vec<Cell> = cuts.windows(2).map(new_cell).collect();
        for (access, bytes) in ranges {
            let first = cells.partition_point(|cell| cell.address < bytes.address);
            for cell in cells[first..].iter_mut().take_while(|cell| cell.end <= bytes.end()) {
                cell.accesses.push(access);
            }
        }
        Self { cells, standings }
    }

    /// `mo` is total, a read has its source's value, and all reads of what an object starts with agree.
    pub fn check_values(&self, graph: &Graph) -> Result<(), Violation> {
        for cell in &self.cells {
            for pair in cell.accesses.windows(2) {
                let (before, access) = (pair[0], pair[1]);
                if graph.kind(access).is_write() {
                    if self.standings[before] == self.standings[access] {
                        return Err(Violation::Form(access));
                    }
                    continue;
                }
                let witness = graph.kind(access).source().unwrap_or(before);
                for address in (cell.address..cell.end).take(8) {
                    let bytes = byte_at(graph.kind(witness), address).zip(byte_at(graph.kind(access), address));
                    if bytes.is_some_and(|(written, read)| written != read) {
                        return Err(Violation::Value(access));
                    }
                }
            }
        }
        Ok(())
    }

    pub fn check_atomicity(&self, graph: &Graph, threads: &Threads) -> Result<(), Violation> {
        for cell in &self.cells {
            let mut last_write = None;
            for &write in cell.accesses.iter().filter(|&&access| graph.kind(access).is_write()) {
                if threads.read_of_update(graph, write).is_some_and(|read| graph.kind(read).source() != last_write) {
                    return Err(Violation::Atomicity(write));
                }
                last_write = Some(write);
            }
        }
        Ok(())
    }

    pub fn check_coherence(&self, happens_before: &HappensBefore) -> Result<(), Violation> {
        for cell in &self.cells {
            let mut later_in_eco = Vec::new();
            for peers in cell.accesses.chunk_by(|&a, &b| self.standings[a] == self.standings[b]).rev() {
                for &access in peers {
                    if let Some(&later) = later_in_eco.iter().find(|&&later| happens_before.holds(later, access)) {
                        return Err(Violation::Coherence(later, access));
                    }
                }
                for &access in peers {
                    happens_before.keep_first(&mut later_in_eco, access);
                }
            }
        }
        Ok(())
    }
}

fn standing(graph: &Graph, kind: &Kind) -> Option<Standing> {
    match *kind {
        Kind::Write { rank, .. } => Some(Standing { rank: Some(rank), is_read: false }),
        Kind::Read { source: None, .. } => Some(Standing { rank: None, is_read: true }),
        Kind::Read { source: Some(source), .. } => {
            Some(Standing { is_read: true, ..standing(graph, graph.kind(source))? })
        }
        _ => None,
    }
}

/// `None` beyond the eight bytes that a value holds.
fn byte_at(access: &Kind, address: u64) -> Option<u8> {
    let (Kind::Read { bytes, value, .. } | Kind::Write { bytes, value, .. }) = access else { return None };
    value.to_le_bytes().get((address - bytes.address) as usize).copied()
}
