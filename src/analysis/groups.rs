//! Disjoint sets of indices, which grow by joining.

pub(crate) struct Groups {
    /// A parent never has the larger index.
    parent: Vec<usize>,
}

impl Groups {
    pub fn new(count: usize) -> Self {
        Self { parent: (0..count).collect() }
    }

    /// The least member of the index's group.
    pub fn first(&mut self, mut index: usize) -> usize {
        while self.parent[index] != index {
            self.parent[index] = self.parent[self.parent[index]];
            index = self.parent[index];
        }
        index
    }

    pub fn join(&mut self, i: usize, j: usize) {
        let (i, j) = (self.first(i), self.first(j));
        self.parent[i.max(j)] = i.min(j);
    }

    /// The `members` by group, in their order.
    pub fn lists(&mut self, members: Vec<usize>) -> Vec<Vec<usize>> {
        let (mut places, mut lists) = (vec![None; self.parent.len()], Vec::<Vec<usize>>::new());
        for member in members {
            let place = *places[self.first(member)].get_or_insert(lists.len());
            lists.resize(lists.len().max(place + 1), Vec::new());
            lists[place].push(member);
        }
        lists
    }
}
