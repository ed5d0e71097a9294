//! Every array is balanced in each of its forms, and `auto` takes the smallest.

use std::collections::{HashMap, HashSet};

use orthotune_doe::array::{self, Design};
use orthotune_doe::seeds::Generator;

/// `"2^1 3^7"` as a list of level counts.
fn levels(form: &str) -> Vec<usize> {
    let group = |group: &str| {
        let (levels, count) = group.split_once('^').unwrap();
        vec![levels.parse().unwrap(); count.parse().unwrap()]
    };
    form.split(' ').flat_map(group).collect()
}

fn counts(design: &Design, factors: &[usize]) -> HashMap<Vec<usize>, usize> {
    let mut counts = HashMap::new();
    for row in &design.rows {
        *counts.entry(factors.iter().map(|&factor| row[factor]).collect()).or_insert(0) += 1;
    }
    counts
}

fn is_balanced(design: &Design, levels: &[usize], factors: &[usize]) -> bool {
    let cells: usize = factors.iter().map(|&factor| levels[factor]).product();
    counts(design, factors).values().all(|count| count * cells == design.rows.len())
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(|a| (0..a).map(move |b| [a, b]))
}

#[test]
fn every_form_of_every_array_holds_each_pair_of_levels_equally_often() {
    let forms: [(&str, &[&str]); 15] = [
        ("L4", &["2^3"]),
        ("L8", &["2^7", "4^1 2^4"]),
        ("L9", &["3^4"]),
        ("L12", &["2^11", "3^1 2^4", "6^1 2^2", "3^1 4^1"]),
        ("L16", &["2^15", "4^5", "4^1 2^12", "4^2 2^9", "4^3 2^6", "4^4 2^3", "8^1 2^8"]),
        ("L18", &["2^1 3^7", "6^1 3^6"]),
        ("L25", &["5^6"]),
        ("L27", &["3^13", "9^1 3^9"]),
        ("L32", &["2^31", "2^4 4^9", "8^1 4^8"]),
        ("L36", &["2^11 3^12", "2^4 3^13", "6^1 2^2 3^12", "4^1 3^13", "12^1 3^12", "6^3"]),
        ("L49", &["7^8"]),
        ("L50", &["2^1 5^11", "10^1 5^10"]),
        ("L54", &["2^1 3^25", "6^1 3^24", "18^1 3^18"]),
        ("L64", &["2^63", "4^21", "8^9", "8^1 4^16", "8^3 4^14"]),
        ("L81", &["3^40", "9^10", "9^4 3^24"]),
    ];
    assert_eq!(forms.map(|(name, _)| name), array::NAMES);
    for (name, form) in forms.iter().flat_map(|(name, forms)| forms.iter().map(move |form| (*name, *form))) {
        let levels = levels(form);
        let design = array::fit(&levels, Some(name)).unwrap();
        assert_eq!(format!("L{}", design.rows.len()), name);
        assert!(pairs(levels.len()).all(|pair| is_balanced(&design, &levels, &pair)), "{name} {form}");
    }
}

#[test]
fn uniform_arrays_are_balanced() {
    for (count, runs) in [(2, 16), (3, 27), (3, 243), (4, 64), (5, 25), (7, 49)] {
        let columns = array::uniform(count, runs);
        assert_eq!(columns.len(), (runs - 1) / (count - 1));
        for [a, b] in pairs(columns.len()) {
            let mut cells = vec![0; count * count];
            columns[a]
                .iter()
                .zip(&columns[b])
                .for_each(|(&a, &b)| cells[a as usize * count + b as usize] += 1);
            assert!(cells.iter().all(|&cell| cell * count * count == runs));
        }
    }
}

#[test]
fn auto_takes_the_smallest_array_that_fits() {
    let expected = [
        ("3^1", "L3"),
        ("2^1 3^1", "L6"),
        ("2^3", "L4"),
        ("2^4", "L8"),
        ("4^1 2^3", "L8"),
        ("3^4", "L9"),
        ("2^1 3^3", "L9"),
        ("2^8", "L12"),
        ("4^5", "L16"),
        ("3^5", "L18"),
        ("2^1 3^7", "L18"),
        ("5^6", "L25"),
        ("3^8", "L27"),
        ("4^9", "L32"),
        ("2^11 3^12", "L36"),
        ("7^3", "L49"),
        ("5^11", "L50"),
        ("3^25", "L54"),
        ("4^21", "L64"),
        ("7^10", "L81"),
        ("20^1 2^1", "L40"),
    ];
    for (form, name) in expected {
        assert_eq!(array::fit(&levels(form), None).unwrap().name, name, "{form}");
    }
}

#[test]
fn any_mix_of_levels_gets_uncorrelated_main_effects() {
    let mut generator = Generator::new(1, &[]);
    for _ in 0..60 {
        let levels: Vec<usize> = (0..1 + generator.below(10)).map(|_| 1 + generator.below(7)).collect();
        let design = array::fit(&levels, None).unwrap();
        let margins: Vec<_> = (0..levels.len()).map(|factor| counts(&design, &[factor])).collect();
        assert_eq!(margins.iter().map(HashMap::len).collect::<Vec<_>>(), levels);
        for [a, b] in pairs(levels.len()) {
            for (cell, count) in counts(&design, &[a, b]) {
                let proportional = margins[a][&cell[..1]] * margins[b][&cell[1..]];
                assert_eq!(count * design.rows.len(), proportional, "{levels:?}");
            }
        }
    }
}

#[test]
fn columns_keep_main_effects_clear_of_pairs_where_the_array_allows() {
    for (name, form) in [("L8", "2^4"), ("L16", "2^8"), ("L32", "2^16"), ("L27", "3^4"), ("L64", "4^3")] {
        let levels = levels(form);
        let design = array::fit(&levels, Some(name)).unwrap();
        for [a, b] in pairs(levels.len()) {
            assert!((0..b).all(|c| is_balanced(&design, &levels, &[a, b, c])), "{name} {form}");
        }
        assert_eq!(design.rows.iter().collect::<HashSet<_>>().len(), design.rows.len());
    }
}

#[test]
fn an_array_that_is_too_small_names_one_that_fits() {
    let error = array::fit(&[3; 6], Some("l9")).unwrap_err().to_string();
    assert!(error.contains("6 factors of 3 levels") && error.contains("\"L18\""), "{error}");
}

#[test]
fn factors_that_no_array_holds_point_to_a_budget() {
    for levels in [vec![7; 11], vec![2; 5_000], vec![usize::MAX, 2]] {
        assert!(array::fit(&levels, None).unwrap_err().to_string().contains("budget"));
    }
}
