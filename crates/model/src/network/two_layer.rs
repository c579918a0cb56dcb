use crate::{Dag, Network, Random, Variable};

const DISEASES: usize = 8;
const SYMPTOMS: usize = 24;

impl Network {
    /// Eight diseases above 24 symptoms, after the QMR-DT network. Each symptom is a noisy OR of one
    /// to three diseases. The graph is always the same. Each prevalence is drawn from 0.05 to 0.3,
    /// each link's strength from 0.3 to 0.9, and each leak from 0.01 to 0.1.
    pub fn two_layer(random: &mut Random) -> Self {
        let mut dag = Dag::empty(DISEASES + SYMPTOMS);
        for symptom in 0..SYMPTOMS {
            // The first eight symptoms have one cause, the next two, and the last three.
            for step in [0, 1, 3].into_iter().take(1 + symptom / DISEASES) {
                dag.set_edge_unchecked(
                    (symptom + step * (symptom / DISEASES)) % DISEASES,
                    DISEASES + symptom,
                    true,
                );
            }
        }
        let mut between = |low: f64, high: f64| low + (high - low) * random.unit();
        let table = |node: usize| {
            let mut absent =
                vec![1.0 - if node < DISEASES { between(0.05, 0.3) } else { between(0.01, 0.1) }];
            for _ in dag.parents(node) {
                let fails = 1.0 - between(0.3, 0.9);
                absent = absent.into_iter().flat_map(|chance| [chance, chance * fails]).collect();
            }
            absent.into_iter().flat_map(|chance| [chance, 1.0 - chance]).collect()
        };
        let tables = (0..dag.nodes()).map(table).collect();
        let names = (1..=DISEASES)
            .map(|number| format!("disease{number}"))
            .chain((1..=SYMPTOMS).map(|number| format!("symptom{number}")));
        Self {
            variables: names.map(|name| Variable::new(name, ["absent", "present"])).collect(),
            dag,
            tables,
        }
    }
}
