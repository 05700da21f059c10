//! These tests check the rows that end in a varying number of fields, such as a place's words.

use super::{column, ingest};

const MAP: &str = "--map=time=1,latitude=2,longitude=3,depth=4,magnitude=5";

/// Writes a row for each ending, with the magnitudes 1.5, 2.5 and so on.
fn rows(endings: &[&str]) -> String {
    let row = |(day, end)| format!("2001-05-0{day} 10.5 20.5 7.0 {day}.5{end}\n");
    (1..).zip(endings).map(row).collect()
}

#[test]
fn the_fields_after_the_mapped_ones_may_vary() {
    for endings in [
        [" Red Hill", " Bay", " East of Long Lake"],
        [" 0.1 Red Hill", " 0.2", " 0.3 12 km N of Bay"],
        [" 3 km S of Bay", " 12 km N of Red Hill", " Bay"],
        ["", " 4.4 4.1", ""],
        [" Bay", " 29 Palms", " Öland (Sweden)"],
    ] {
        for delimiter in [" ", "   ", "\t", ",", ";"] {
            let file = rows(&endings).replace(' ', delimiter);
            assert_eq!(column("magnitude", &file, &[MAP]), ["1.5", "2.5", "3.5"], "{file}");
        }
    }
}

#[test]
fn a_place_name_is_kept_whole_with_or_without_a_header() {
    let (file, places) =
        (rows(&[" Red Hill", " Bay", " 3 km N of Bay"]), ["Red Hill", "Bay", "3 km N of Bay"]);
    assert_eq!(column("column_6", &file, &[MAP, "--keep-columns"]), places);
    let headed = format!("time lat lon depth mag place\n{file}");
    assert_eq!(column("place", headed, &["--keep-columns"]), places);
}

#[test]
fn a_longer_name_may_come_after_all_the_sampled_rows() {
    let file = rows(&[" Bay"]).repeat(9000) + "2001-06-01 1.5 2.5 3.0 6.5 Red Hill\n";
    ingest(file, &[MAP]).succeeds().says("kept 9001");
}

#[test]
fn a_row_that_lacks_or_splits_a_value_is_bad() {
    let file = rows(&[" 0.1 Bay", " 0.2 Red Hill", " 0.3 Bay"]);
    for place in ["Red Hill", "Bay", "9 km N of Bay"] {
        let lacking = format!("{file}2001-06-01 10.5 20.5 4.5 0.4 {place}\n");
        ingest(&lacking, &[MAP]).fails(65, "line 4: the row has");
        ingest(&lacking, &[MAP, "--skip-bad-rows"]).says("kept 3").says("bad rows: 1");
    }
    let split = file.replace(' ', ",") + "2001-06-01,10.5,20.5,7.0,4,5,0.4,Bay\n";
    ingest(split, &[MAP]).fails(65, "line 4: the row has");
    let counted = rows(&[" 6 Bay", " 7 Red Hill", " 8 Bay"]);
    let headed =
        format!("time lat lon depth mag nst place\n{counted}2001-06-01 1.5 2.5 4.5 9 Red Hill\n");
    ingest(headed, &[]).fails(65, "line 5: the row has");
}

#[test]
fn the_words_of_one_text_are_not_taken_for_another() {
    let blast = rows(&[" eq", " eq", " quarry blast"]);
    ingest(blast, &[&format!("{MAP},event_type=6")]).fails(65, "line 3: the row has");
    let typed = format!(
        "time lat lon depth mag place type\n{}",
        rows(&[" Bay eq", " Red Hill qb", " Bay eq"])
    );
    ingest(&typed, &[]).fails(65, "line 3: the row has");
    assert_eq!(column("magnitude", typed, &[MAP]), ["1.5", "2.5", "3.5"]);
    let scaled =
        format!("time lat lon depth mag magtype region\n{}", rows(&[" ML Bay", " Mw Red Hill"]));
    assert_eq!(column("magnitude_type", scaled, &[]), ["ML", "Mw"]);
}
