//! Dates in tables and in names.

use super::*;

const UNSET: DateOptions =
    DateOptions { order: None, direction: None, field: None, column: None, edits: &[], years_per_unit: None };
const AGES: DateOptions = DateOptions { direction: Some(DateDirection::BeforePresent), ..UNSET };
const CALENDAR: DateOptions = DateOptions { direction: Some(DateDirection::Calendar), ..UNSET };

/// 15 June and 3 February 2004 are days 167 and 34 of 366; June follows 152 days and has 30.
const JUNE_15: f64 = 2004.0 + 166.5 / 366.0;
const FEBRUARY_3: f64 = 2004.0 + 33.5 / 366.0;
const JUNE: f64 = 2004.0 + 167.0 / 366.0;

fn dates(source: DateSource, names: &[&str], options: DateOptions) -> Result<(Vec<f64>, Vec<Warning>)> {
    let (names, mut warnings): (Vec<String>, _) = (names.iter().map(|name| name.to_string()).collect(), Vec::new());
    Ok((read_dates(source, &names, options, &mut warnings)?, warnings))
}

fn table(text: &str, options: DateOptions) -> Result<Vec<f64>> {
    Ok(dates(DateSource::Table { file: "in", bytes: text.as_bytes() }, &["a", "b"], options)?.0)
}

fn in_names(names: &[&str], options: DateOptions) -> Result<Vec<f64>> {
    Ok(dates(DateSource::Names, names, options)?.0)
}

#[test]
fn spellings_of_a_date() {
    let days = "2004-06-15|2004/6/15|20040615|15.06.2004|6/15/2004|15-Jun-2004|June 15th, \
        2004|15JUN2004|2004-06-15T08:30:00Z|6/15/2004 0:00";
    for (spellings, date) in
        [(days, JUNE_15), ("2004-06|Jun 2004|6/2004|2004-06-XX", JUNE), ("2004|2004-XX-XX|2004,0", 2004.0)]
    {
        for text in spellings.split('|') {
            assert_eq!(table(&format!("a\t{text}\nb\t1990"), UNSET), Ok(vec![date, 1990.0]), "{text}");
        }
    }
}

#[test]
fn layouts_of_a_table() {
    for text in [
        "a 15 Jun 2004\nb 3 Feb 2004",
        "My samples, all,\n\ndate,site,name\n,,\n2004-02-03,x,b\nNA,y,other\n2004-06-15,z,a\nTotal: 3",
        "name,length,submitted,collection date\na,1500,2010-01-01,2004-06-15\nb,1600,2011-01-01,2004-02-03",
        "id;year;month;day\na;2004;6;15\nb;2004;Feb;3",
        "a,7,2004-06-15\nb,9,2004-02-03\na,7,2004-06-15",
        "name,date\nA,15/06/2004\nB,03/02/2004",
    ] {
        assert_eq!(table(text, UNSET), Ok(vec![JUNE_15, FEBRUARY_3]), "{text}");
    }
}

#[test]
fn order_and_direction_come_from_the_table_or_a_setting() {
    let open = "a,02/03/2004\nb,02/03/2004";
    assert_refused(table(open, UNSET), "date_order");
    assert_eq!(table(open, DateOptions { order: Some(DateOrder::MonthFirst), ..UNSET }), Ok(vec![FEBRUARY_3; 2]));
    assert_eq!(table(&format!("{open}\nother,02/13/2004"), UNSET), Ok(vec![FEBRUARY_3; 2]));
    assert_refused(table("a,0\nb,1500", UNSET), "date_direction");
    assert_refused(table("name,age\na,1200\nb,1500", UNSET), "date_direction");
    assert_eq!(table("a,0\nb,1500", CALENDAR), Ok(vec![0.0, 1500.0]));
    for (text, options) in [("a,0\nb,1500", AGES), ("name,age (cal BP)\na,0\nb,1500", UNSET), ("a,0\nb,1500 BP", UNSET)]
    {
        assert_eq!(table(text, options), Ok(vec![0.0, -1500.0]), "{text}");
    }
}

#[test]
fn doubtful_tables_are_refused() {
    for (text, words) in [
        ("name,date\n\na,2003-02-29\nb,2004", "in, line 3, sample \"a\": \"2003-02-29\" is an impossible date"),
        ("a,1900-02-29\nb,2004", "impossible"),
        ("a,2004-13\nb,2004", "impossible"),
        ("a,15/06/2004\nb,06/15/2004", "month first"),
        ("a,15/06/04\nb,16/06/04", "four-digit year"),
        ("name,date\na,2004\nb,", "sample \"b\": there is no date"),
        ("name,date,length\na,soon,1500\nb,NA,1600", "\"soon\" is not a date"),
        ("name,length\na,1500\nb,1600", "no column holds dates"),
        ("a,38153\nb,38020", "count of days"),
        ("a,2004\nb,20004", "not plainly a calendar year"),
        ("a,2004\nb,2005\na,2006", "line 3"),
        ("a,2004\nc,2005", "no row matches the sequence \"b\""),
        ("name,date\na,2004,45\nb,2005,1", "more values than the header"),
        ("a,2004,2001\nb,2005,2002", "column 2 (2004, 2005) and column 3 (2001, 2002)"),
        ("name;BP\na;12,500\nb;0", "thousands"),
        ("", "empty"),
    ] {
        assert_refused(table(text, UNSET), words);
    }
}

#[test]
fn workbooks_of_either_epoch() {
    // Written by XlsxWriter: a hidden sheet with other dates, a sheet of notes, then the samples below a title.
    for file in ["workbooks/dates-1900.xlsx", "workbooks/dates-1904.xlsx"] {
        let source = DateSource::Table { file, bytes: &data(file) };
        let expected = vec![JUNE_15, 2004.0 + 59.5 / 366.0, 2003.0 + 364.5 / 365.0, JUNE, 2004.45];
        assert_eq!(dates(source, &["a & b", "São", "17", "d", "e"], UNSET), Ok((expected, Vec::new())));
    }
}

#[test]
fn dates_among_other_numbers_in_names() {
    for (name, date) in [
        ("A/Perth/10/2009", 2009.0),
        ("KX123456.1|2004-06-15|Peru", JUNE_15),
        ("2004-06-15_pond_3", JUNE_15),
        ("A/Texas/12/2004|2004-06-15", JUNE_15),
        ("x_12_17_1993", 1993.0),
        ("pond 4 15-Jun-2004", JUNE_15),
        ("hCoV-19/USA/CA-1234/2020", 2020.0),
        ("s@2004.25", 2004.25),
        ("Thai1984", 1984.0),
        ("s.1984", 1984.0),
    ] {
        assert_eq!(in_names(&[name, "b_1990"], UNSET), Ok(vec![date, 1990.0]), "{name}");
    }
    assert_eq!(in_names(&["a_2004_06_15", "b_2004_02_03"], UNSET), Ok(vec![JUNE_15, FEBRUARY_3]));
    assert_eq!(in_names(&["bison_3_12500", "bison_4_0"], AGES), Ok(vec![-12500.0, 0.0]));
    assert_eq!(in_names(&["D4Thai63", "D4Thai78"], CALENDAR), Ok(vec![63.0, 78.0]));
    assert_refused(in_names(&["D4Thai63", "D4Thai78"], UNSET), "date_direction");
    assert_refused(in_names(&["a_17", "b_1990"], UNSET), "sequence \"a_17\": \"17\" is not plainly a calendar year");
    assert_refused(in_names(&["a_17", "b_2004-06-15"], CALENDAR), "the name holds no date");
    assert_refused(in_names(&["a_1999_2004_x", "b_1990"], UNSET), "could both hold the dates");
    assert_refused(in_names(&["a|2004-02-30", "b_1990"], UNSET), "impossible");
    assert_refused(in_names(&["a_2004_06_15", "b_2004_02_30"], UNSET), "impossible");
    assert_refused(in_names(&["a|2004-06-155", "b_1990"], UNSET), "2004-06-155");
}

#[test]
fn a_far_date_is_pointed_out() {
    let warnings =
        |last| dates(DateSource::Names, &["a_2014.1", "b_2014.3", "c_2014.6", "d_2014.9", last], UNSET).unwrap().1;
    assert!(warnings("e_2019.5")[0].message.contains("\"e_2019.5\" is 4.6 years"));
    assert_eq!(warnings("e_2015.5"), []);
}

#[test]
fn units_and_eras_in_values_and_titles() {
    for (cells, title, expected) in [
        ("12400 cal. yr B.P.|0", "x", [-12400.0, 0.0]),
        ("12.5 ka|500 BP", "date", [-12500.0, -500.0]),
        ("12.5|0", "age_kyr", [-12500.0, 0.0]),
        ("1200|1850", "calYearsBP", [-1200.0, -1850.0]),
        ("450 BC|AD 780", "date", [-450.0, 780.0]),
        ("1450|2000", "Year (BCE)", [-1450.0, -2000.0]),
        ("-450|780", "Year BC/AD", [-450.0, 780.0]),
        ("2500-2300 calBCE (3900±30 BP)|100 BC to AD 50", "date", [-2400.0, -25.0]),
        ("4500–4300|12450 ± 60", "cal BP", [-4400.0, -12450.0]),
        ("1650-1850|2019/2020", "date", [1750.5, 2020.0]),
        ("2004-06-00|00/00/1990", "date", [JUNE, 1990.0]),
        ("20040600|1905-07-01", "date", [JUNE, 2009.0]),
    ] {
        let (a, b) = cells.split_once('|').unwrap();
        assert_eq!(table(&format!("name\t{title}\na\t{a}\nb\t{b}"), UNSET), Ok(expected.to_vec()), "{cells}");
    }
    let in_thousands = DateOptions { years_per_unit: Some(1e3), ..UNSET };
    assert_eq!(table("name,ka\na,12.5\nb,0", in_thousands), Ok(vec![-12.5, 0.0]));
    assert_eq!(table("a,1905-07-02\nb,1931", UNSET), Ok(vec![1905.5, 1931.0]));
    assert_refused(table("a,12.5 ka\nb,9", UNSET), "no unit");
    assert_refused(table("a,450 BC\nb,900 BP", UNSET), "among ages");
    assert_refused(table("a,-4500\nb,0", AGES), "negative");
}

#[test]
fn the_column_of_sampling_wins_by_its_title_and_form() {
    for (titles, right, wrong) in [
        ("CollectionYear,Date modified", "2004", "2021-01-15"),
        ("Date of onset,Age", "2004", "34"),
        ("Year,Elevation (m)", "2004", "1850"),
        ("Sampling date,Sampling year", "2004.0", "2004"),
        ("date,Length (bp)", "2004", "1500"),
    ] {
        let (first, second) = titles.split_once(',').unwrap();
        for text in [
            format!("id,{first},{second}\na,{right},{wrong}\nb,{right},{wrong}"),
            format!("{second};{first};id\n{wrong};{right};a\n{wrong};{right};b"),
        ] {
            assert_eq!(table(&text, UNSET), Ok(vec![2004.0; 2]), "{text}");
        }
    }
    assert_refused(table("id,Year,Date of test\na,1990,2021-01-15\nb,1991,2021-01-16", UNSET), "date_column");
}

#[test]
fn one_field_serves_all_names() {
    for (names, options, expected) in [
        (["A/x/1269/2001|2001.5|N", "A/y/17/2003|2003.25|N"], UNSET, [2001.5, 2003.25]),
        (["A_New_York_2004_2004-06-15_North_America", "A_Perth_2004_2004-02-03_Oceania"], UNSET, [JUNE_15, FEBRUARY_3]),
        (["x_1409_2004", "y_1410_2005"], UNSET, [2004.0, 2005.0]),
        (["x_2004_1409", "y_2005_1410"], UNSET, [2004.0, 2005.0]),
        (["x_-450", "y-780"], CALENDAR, [-450.0, 780.0]),
        (["x|450 BC", "y|2004-06-15"], UNSET, [-450.0, JUNE_15]),
        (["x_7_12450±60", "y_8_0"], AGES, [-12450.0, 0.0]),
        (["x_1200BP_7", "y_0BP_8"], UNSET, [-1200.0, 0.0]),
        (["x|06/2004", "y|1990"], UNSET, [JUNE, 1990.0]),
        (["x_1650-1850", "y_1990"], UNSET, [1750.5, 1990.0]),
        (["Peru98", "Mali12"], CALENDAR, [1998.0, 2012.0]),
        (
            ["x|2004-06-15|2020-01-01", "y|2004-02-03|2020-01-02"],
            DateOptions { field: Some(2), ..UNSET },
            [JUNE_15, FEBRUARY_3],
        ),
    ] {
        assert_eq!(in_names(&names, options), Ok(expected.to_vec()), "{names:?}");
    }
    assert_refused(in_names(&["x_12450_60|a", "y_9100_45|b"], AGES), "could be the date");
    assert_refused(in_names(&["iso_12|2004", "iso_13|NA"], UNSET), "exclude");
}

#[test]
fn rows_match_through_versions_fields_and_numbers() {
    for (names, cells) in [
        (["KX123456.1 a virus", "KX123457.2 a virus"], ["KX123456", "KX123457"]),
        (["KX123456", "KX123457"], ["KX123456.1", "KX123457.2"]),
        (["A/x/1|EPI_ISL_402124|Asia", "A/y/2|EPI_ISL_402125|Asia"], ["EPI_ISL_402124", "A/y/2"]),
        (["CY092377_A_x", "CY092378_A_y"], ["CY092377", "CY092378"]),
        (["007", "12.10"], ["7", "12.1"]),
    ] {
        let text = format!("id,date\n{},2001\n{},2002", cells[0], cells[1]);
        let (years, warnings) = dates(DateSource::Table { file: "in", bytes: text.as_bytes() }, &names, UNSET).unwrap();
        assert!(years == [2001.0, 2002.0] && warnings[0].message.contains("was taken for"), "{names:?}");
    }
}
