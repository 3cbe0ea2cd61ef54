//! Finds which `define`s can come to use themselves.

/// For each of `count` vertices, the number of its strongly connected component if it lies on a cycle. This is
/// Kosaraju's algorithm.
pub fn components(count: usize, edges: &[[usize; 2]]) -> Vec<Option<usize>> {
    let (mut forward, mut backward) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &[from, to] in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    let (mut is_seen, mut finished) = (vec![false; count], Vec::new());
    for start in 0..count {
        let mut path = Vec::from_iter((!std::mem::replace(&mut is_seen[start], true)).then_some(start));
        while let Some(&vertex) = path.last() {
            match forward[vertex].pop() {
                Some(next) => path.extend((!std::mem::replace(&mut is_seen[next], true)).then_some(next)),
                None => finished.extend(path.pop()),
            }
        }
    }
    let mut components = vec![None; count];
    for &root in finished.iter().rev() {
        let mut waiting = vec![root];
        while let Some(vertex) = waiting.pop() {
            if components[vertex].is_none() {
                components[vertex] = Some(root);
                waiting.extend(&backward[vertex]);
            }
        }
    }
    let on_a_cycle = |vertex: usize| backward[vertex].iter().any(|&from| components[from] == components[vertex]);
    (0..count).map(|vertex| components[vertex].filter(|_| on_a_cycle(vertex))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_vertices_of_a_cycle_share_a_component() {
        let found = components(6, &[[0, 1], [1, 2], [2, 1], [2, 3], [3, 4], [4, 4], [5, 1]]);
        assert!(found[1].is_some() && found[1] == found[2] && found[4].is_some() && found[4] != found[1]);
        assert_eq!([found[0], found[3], found[5]], [None; 3]);
    }
}
