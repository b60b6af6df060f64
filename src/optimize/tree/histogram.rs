//! How many loads sit at each level, which is all that the cost of a tree depends on.

use std::cmp::Ordering;

use super::Rules;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub level: i32,
    pub count: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Histogram {
    /// By rising level, none empty.
    runs: Vec<Run>,
    loads: u32,
}

impl Histogram {
    pub fn fill(&mut self, levels: impl Iterator<Item = i32>) {
        self.runs.clear();
        self.runs.extend(levels.map(|level| Run { level, count: 1 }));
        self.loads = self.runs.len() as u32;
        self.runs.sort_unstable_by_key(|run| run.level);
        self.runs.dedup_by(|next, kept| {
            let same = next.level == kept.level;
            kept.count += u32::from(same);
            same
        });
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    pub fn move_load(&mut self, from: i32, to: i32) {
        let at = self.runs.partition_point(|run| run.level < from);
        let is_in_order =
            |other: Option<&Run>, order| other.is_none_or(|it| it.level.cmp(&to) == order);
        // Most moves are short, and of a load that is alone at its level.
        if self.runs[at].count == 1
            && is_in_order(self.runs[..at].last(), Ordering::Less)
            && is_in_order(self.runs.get(at + 1), Ordering::Greater)
        {
            return self.runs[at].level = to;
        }
        self.runs[at].count -= 1;
        if self.runs[at].count == 0 {
            self.runs.remove(at);
        }
        match self.runs.binary_search_by_key(&to, |run| run.level) {
            Ok(at) => self.runs[at].count += 1,
            Err(at) => self.runs.insert(at, Run { level: to, count: 1 }),
        }
    }

    /// Whether any tree exists. For each level above `driver` where room is short, `on_room`
    /// hears how many connections can rise from there beside the level's own loads.
    pub fn has_room(
        &self,
        rules: Rules,
        capacity: u32,
        driver: i32,
        mut on_room: impl FnMut(u32),
    ) -> bool {
        if self.runs.first().is_some_and(|lowest| lowest.level <= driver) {
            return false;
        }
        let mut runs = self.runs.iter().peekable();
        let (mut room, mut unserved, mut level) = (capacity, self.loads, driver);
        while room < unserved {
            level += 1;
            let here = runs.next_if(|run| run.level == level).map_or(0, |run| run.count);
            if here >= room {
                return false;
            }
            on_room(room - here);
            room = (room - here).saturating_mul(rules.fanout);
            unserved -= here;
        }
        true
    }

    /// The highest level from which a driver can serve these loads, of which there is at least one.
    pub fn latest_driver(&self, rules: Rules, capacity: u32) -> i32 {
        let (mut level, mut items) = (i32::MAX, 0u32);
        for run in self.runs.iter().rev() {
            while level > run.level && items > 1 {
                (level, items) = (level - 1, items.div_ceil(rules.fanout));
            }
            (level, items) = (run.level, items + run.count);
        }
        while items > capacity {
            (level, items) = (level - 1, items.div_ceil(rules.fanout));
        }
        level - 1
    }
}
