//! What the search has learned about the program.
//!
//! The search starts from the most hopeful guesses: no load races with a store, no thread reads an old store, and no
//! cell is used twice. They decide only which states are explored and which count as equal, and never what a step does,
//! so whatever is found is real. Each guess has a check that depends on a state's key alone, and the first step that
//! breaks a guess is still reached. A search in which no check has failed has therefore left nothing out.

use program::bitset::BitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Reductions;
use crate::objects::{ClassId, Objects, Place};
use crate::state::Outlook;
use crate::thread::SiteId;

/// A cell of all the objects of a class.
type Field = (ClassId, u32);

pub struct Facts {
    reductions: Reductions,
    /// A turn that starts here can go another way if other threads go first.
    contested: BitSet,
    /// A cell has been accessed again after an access here.
    revisited: BitSet,
    windows: FxHashMap<Field, u32>,
    turns_plain: FxHashSet<Field>,
    rewritten: FxHashSet<Field>,
    /// Plain accesses to it have raced.
    racy: FxHashSet<Field>,
    pub keeps_seq_cst: bool,
    /// For how many steps a thread has to be followed to see that it waits.
    pub patience: u32,
    /// It grows with all that is learned.
    pub version: u64,
}

fn field_of(place: Place, objects: &Objects) -> Field {
    (objects.all[place.object].class, objects.offset_of(place))
}

impl Facts {
    pub fn new(reductions: Reductions) -> Self {
        Self {
            reductions,
            contested: BitSet::new(),
            revisited: BitSet::new(),
            windows: FxHashMap::default(),
            turns_plain: FxHashSet::default(),
            rewritten: FxHashSet::default(),
            racy: FxHashSet::default(),
            keeps_seq_cst: !reductions.lazy_seq_cst,
            patience: 4096,
            version: 0,
        }
    }

    pub fn is_contested(&self, site: SiteId) -> bool {
        !self.reductions.scheduling || self.contested.contains(site.index())
    }

    pub fn contest(&mut self, site: SiteId) {
        if !self.is_contested(site) {
            self.contested.insert(site.index());
            self.version += 1;
        }
    }

    /// The site, unless an access there may be followed by another.
    pub fn spender(&self, site: SiteId) -> Option<SiteId> {
        (self.reductions.forgetting && !self.revisited.contains(site.index())).then_some(site)
    }

    pub fn revisit(&mut self, site: SiteId) {
        if self.spender(site).is_some() {
            self.revisited.insert(site.index());
            self.version += 1;
        }
    }

    pub fn outlook(&self, place: Place, objects: &Objects) -> Outlook {
        if !self.reductions.forgetting {
            return Outlook { window: u32::MAX, turns_plain: true, is_rewritten: true, spent_by: None };
        }
        let field = field_of(place, objects);
        let window = self.windows.get(&field).copied().unwrap_or(1);
        Outlook {
            window,
            turns_plain: self.turns_plain.contains(&field),
            is_rewritten: self.rewritten.contains(&field),
            spent_by: None,
        }
    }

    pub fn widen(&mut self, place: Place, objects: &Objects, needed: usize) {
        let window = self.windows.entry(field_of(place, objects)).or_insert(1);
        if needed > *window as usize {
            *window = if needed <= 4 { needed.next_power_of_two() as u32 } else { u32::MAX };
            self.version += 1;
        }
    }

    pub fn turn_plain(&mut self, place: Place, objects: &Objects) {
        self.version += u64::from(self.turns_plain.insert(field_of(place, objects)));
    }

    pub fn rewrite(&mut self, place: Place, objects: &Objects) {
        self.version += u64::from(self.rewritten.insert(field_of(place, objects)));
    }

    pub fn is_racy(&self, place: Place, objects: &Objects) -> bool {
        !self.racy.is_empty() && self.racy.contains(&field_of(place, objects))
    }

    pub fn race(&mut self, place: Place, objects: &Objects) {
        self.version += u64::from(self.racy.insert(field_of(place, objects)));
    }

    /// An idle pass has had so many steps.
    pub fn be_patient(&mut self, steps: u32) {
        if 4 * steps > self.patience {
            self.patience = 8 * steps;
            self.version += 1;
        }
    }

    pub fn keep_seq_cst(&mut self) {
        self.racy.clear();
        self.version += u64::from(!std::mem::replace(&mut self.keeps_seq_cst, true));
    }
}
