//! How a plain object passes from one thread to another.

use crate::explorer::Explorer;
use crate::log::{Entry, EntryId, Event};
use crate::state::{Stamp, releases};
use crate::{Handover, Operation};

impl Explorer<'_, '_> {
    /// The two accesses conflict, and the first happens before the second.
    pub fn note_handover(&mut self, from: Stamp, to: Stamp) {
        let (entries, automaton) = (&self.log.entries, &self.automaton);
        let (first, second) = (&entries[from.entry], &entries[to.entry]);
        let (Event::Read { place, .. } | Event::Write { place, .. }) = first.event else { return };
        let pair = (automaton.pc_of(first.site), automaton.pc_of(second.site));
        if self.handed_over.contains(&pair) {
            return;
        }
        let Some((release, acquire)) = self.last_link(from, to) else { return };
        let shown = |entry: &Entry| (entry.operation, automaton.span_of(entry.site));
        let (object, from, to) = (automaton.objects.name_of(place), shown(first).1, shown(second).1);
        self.answer.handovers.push(Handover { object, from, to, release: shown(release), acquire: shown(acquire) });
        self.handed_over.insert(pair);
    }

    /// The release and the acquire by which the thread of `to` has come to know of `from`.
    fn last_link(&self, from: Stamp, to: Stamp) -> Option<(&Entry, &Entry)> {
        let entries = &self.log.entries;
        let is_after = |id: EntryId| {
            if entries[id].thread == from.thread { id >= from.entry } else { entries[id].clock.knows(from) }
        };
        if let Some(start) = entries
            .position(|entry| matches!(entry.event, Event::Spawn(child) if child == to.thread))
            .filter(|&id| is_after(id))
        {
            return Some((&entries[start], &entries[start]));
        }
        let own = || entries.indices().filter(|&id| entries[id].thread == to.thread);
        let acquire = own().find(|&id| is_after(id))?;
        if entries[acquire].operation == Operation::Join {
            return Some((&entries[acquire], &entries[acquire]));
        }
        for read in own().filter(|&id| id <= acquire).rev() {
            // Back along the release sequence, to its last release that is after `from`.
            let mut read = read;
            while let Event::Read { source: Some(write), order: Some(_), .. } = entries[read].event
                && let Event::Write { order: Some(order), is_update, .. } = entries[write].event
            {
                let is_fence = |&id: &EntryId| {
                    matches!(entries[id].event, Event::Fence(order) if releases(order))
                        && entries[id].thread == entries[write].thread
                };
                let release =
                    if releases(order) { Some(write) } else { entries.indices().take(write.index()).rfind(is_fence) };
                if let Some(release) = release.filter(|&id| is_after(id)) {
                    return Some((&entries[release], &entries[acquire]));
                } else if !is_update {
                    break;
                }
                read = write - 1;
            }
        }
        None
    }
}
