//! The bid, the schedule, the picture and the model's text.

use orthotune_gasa::{Answer, Instance, Plan, check, milp};
use serde_json::{Value, json};

use crate::{plan, two_requests, with_short_cut};

fn answer(instance: &Instance, plan: &Plan) -> Value {
    serde_json::to_value(Answer::new(instance, plan).unwrap()).unwrap()
}

#[test]
fn the_marginal_cost_is_what_the_route_would_save() {
    let answer = answer(&two_requests(), &plan(25.0, &[(1, "+a +b -a -b")]));
    assert_eq!(answer["bid"], json!([{"request": "b", "period": 1, "price": 35.0, "marginal_cost": 20.0}]));
}

#[test]
fn a_request_alone_on_its_route_bears_the_vehicle() {
    let instance = Instance { vehicle_cost: 7.0, travel_cost: 0.5, ..two_requests() };
    let answer = answer(&instance, &plan(21.0, &[(2, "+b -b"), (1, "+a -a")]));
    assert_eq!(answer["bid"][0]["marginal_cost"], 37.0);
}

#[test]
fn a_short_cut_costs_less_than_nothing_or_cannot_be_left_out() {
    let (mut instance, plan) = (with_short_cut(), plan(80.0, &[(1, "+a +b -a -b")]));
    assert_eq!(answer(&instance, &plan)["bid"][0]["marginal_cost"], Value::Null);
    instance.travel.as_mut().unwrap()[1][2] = 9.0;
    assert_eq!(answer(&instance, &plan)["bid"][0]["marginal_cost"], -6.0);
}

#[test]
fn a_route_leaves_just_in_time_and_shows_its_times_and_loads() {
    let route = &answer(&two_requests(), &plan(25.0, &[(1, "+a +b -a -b")]))["routes"][0];
    assert_eq!((&route["departure"], &route["return"]), (&json!(2.0), &json!(74.0)));
    assert_eq!(
        route["stops"][1],
        json!({"request": "b", "action": "pickup", "arrival": 22.0, "start": 22.0, "load": 10.0})
    );
}

#[test]
fn an_answer_reads_back_as_a_plan() {
    let instance = two_requests();
    let again: Plan = serde_json::from_value(answer(&instance, &plan(10.0, &[(1, "+a -a")]))).unwrap();
    assert_eq!(check(&instance, &again).unwrap().profit, 10.0);
}

#[test]
fn names_stay_text_in_the_terminal_the_picture_and_the_model() {
    let name = "<script>&\u{1B}[2J\nEnd";
    let (mut instance, mut plan) = (two_requests(), plan(10.0, &[(1, "+a -a")]));
    (instance.name, instance.requests[0].id) = (name.to_owned(), name.to_owned());
    plan.routes[0].stops.iter_mut().for_each(|stop| stop.request = name.to_owned());
    let answer = Answer::new(&instance, &plan).unwrap();
    let (svg, model) = (answer.to_svg(), milp(&instance).unwrap());
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script"));
    assert!(model.lines().all(|line| line.starts_with('\\') || !line.contains("script")));
    for output in [answer.to_string(), svg, model] {
        assert!(output.contains("[2J\\nEnd") && !output.contains('\u{1B}'));
    }
}
