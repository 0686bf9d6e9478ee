//! Replays a recorded tree on many ranks of one thread, under the real [`Scheduler`] and [`Cadence`].
//!
//! The tree is fixed, as if the best point were known from the start. Node times, the cost of a cold
//! start and message sizes are measured. The constants in `replay` are assumptions.

mod recording;
mod replay;

use recording::{Recorded, Tree};
use replay::replay;

use crate::model::Problem;

/// `SADDLEBOUND_MODEL=FILE cargo test --release --lib scaling -- --ignored --nocapture`
#[test]
#[ignore = "a benchmark: it solves the model that SADDLEBOUND_MODEL names"]
fn scaling() {
    let problem =
        Problem::read(std::env::var("SADDLEBOUND_MODEL").expect("SADDLEBOUND_MODEL is not set")).unwrap();
    let node_limit = std::env::var("SADDLEBOUND_NODES").ok().map(|limit| limit.parse().unwrap());
    let mut tree = Tree::record(&problem.minimized(), node_limit);
    let (count, bytes) =
        (tree.nodes.len() as f64, tree.nodes.iter().map(|node| node.moving_bytes).sum::<usize>());
    println!(
        "{count} nodes of {:.0} bytes; one that has moved takes {:.1} times as long",
        bytes as f64 / count,
        tree.cold_factor
    );
    for slowdown in [1.0, 30.0] {
        tree.nodes.iter_mut().for_each(|node| node.seconds *= slowdown);
        println!(
            "simulated, {:.2} ms a node\nranks  efficiency  rank 0 busy  moved",
            1e3 * tree.seconds() / count
        );
        for ranks in [2, 16, 64, 256, 1024] {
            let run = replay(&tree, ranks);
            assert_eq!(run.nodes, tree.nodes.len());
            let (efficiency, busy) = (100.0 * run.efficiency, 100.0 * run.coordinator_busy);
            println!("{ranks:5} {efficiency:10.0}% {busy:11.1}% {:6}", run.moved);
        }
    }
}

#[test]
fn the_policy_keeps_sixteen_ranks_busy_on_a_lopsided_tree() {
    use rand::{Rng, SeedableRng};

    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let node = |bound| Recorded { bound, seconds: 0.01, bytes: 400, moving_bytes: 400, children: Vec::new() };
    let (mut nodes, mut next) = (vec![node(-5.0)], 0);
    while next < nodes.len() {
        for step in [1.0, 1.8] {
            let bound = nodes[next].bound + step * random.random_range(0.1..0.5);
            if bound < 0.0 {
                let child = nodes.len();
                nodes[next].children.push(child);
                nodes.push(node(bound));
            }
        }
        next += 1;
    }
    let tree = Tree { nodes, cutoff: 0.0, cold_factor: 3.0 };
    let run = replay(&tree, 16);
    assert_eq!(run.nodes, tree.nodes.len());
    assert!(run.efficiency > 0.7, "{} on {} nodes", run.efficiency, run.nodes);
}
