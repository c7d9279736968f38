"""The states, with the Census Division and the petroleum district (PADD) that each lies in."""

from typing import NamedTuple

CENSUS_DIVISIONS = {
    1: "New England",
    2: "Middle Atlantic",
    3: "East North Central",
    4: "West North Central",
    5: "South Atlantic",
    6: "East South Central",
    7: "West South Central",
    8: "Mountain",
    9: "Pacific",
}


class UsState(NamedTuple):
    code: str
    name: str
    division: int
    district: int
    capacity_mgal: float = 0.0  # Of its ethanol plants on 1 January 2024, from EIA's Form 819.


STATES = (
    UsState("CT", "Connecticut", 1, 1),
    UsState("ME", "Maine", 1, 1),
    UsState("MA", "Massachusetts", 1, 1),
    UsState("NH", "New Hampshire", 1, 1),
    UsState("RI", "Rhode Island", 1, 1),
    UsState("VT", "Vermont", 1, 1),
    UsState("NJ", "New Jersey", 2, 1),
    UsState("NY", "New York", 2, 1, 62),
    UsState("PA", "Pennsylvania", 2, 1, 128),
    UsState("IL", "Illinois", 3, 2, 1867),
    UsState("IN", "Indiana", 3, 2, 1374.72),
    UsState("MI", "Michigan", 3, 2, 346),
    UsState("OH", "Ohio", 3, 2, 765),
    UsState("WI", "Wisconsin", 3, 2, 677.5),
    UsState("IA", "Iowa", 4, 2, 4898.21),
    UsState("KS", "Kansas", 4, 2, 561.5),
    UsState("MN", "Minnesota", 4, 2, 1442.5),
    UsState("MO", "Missouri", 4, 2, 331.5),
    UsState("NE", "Nebraska", 4, 2, 2398.9),
    UsState("ND", "North Dakota", 4, 2, 543.1),
    UsState("SD", "South Dakota", 4, 2, 1487),
    UsState("DE", "Delaware", 5, 1),
    UsState("DC", "District of Columbia", 5, 1),
    UsState("FL", "Florida", 5, 1),
    UsState("GA", "Georgia", 5, 1),
    UsState("MD", "Maryland", 5, 1),
    UsState("NC", "North Carolina", 5, 1),
    UsState("SC", "South Carolina", 5, 1),
    UsState("VA", "Virginia", 5, 1),
    UsState("WV", "West Virginia", 5, 1),
    UsState("AL", "Alabama", 6, 3),
    UsState("KY", "Kentucky", 6, 2, 54.5),
    UsState("MS", "Mississippi", 6, 3),
    UsState("TN", "Tennessee", 6, 2, 249),
    UsState("AR", "Arkansas", 7, 3),
    UsState("LA", "Louisiana", 7, 3),
    UsState("OK", "Oklahoma", 7, 2),
    UsState("TX", "Texas", 7, 3, 430.27),
    UsState("AZ", "Arizona", 8, 5),
    UsState("CO", "Colorado", 8, 4, 166),
    UsState("ID", "Idaho", 8, 4, 60),
    UsState("MT", "Montana", 8, 4),
    UsState("NV", "Nevada", 8, 5),
    UsState("NM", "New Mexico", 8, 3),
    UsState("UT", "Utah", 8, 4),
    UsState("WY", "Wyoming", 8, 4),
    UsState("AK", "Alaska", 9, 5),
    UsState("CA", "California", 9, 5, 128),
    UsState("HI", "Hawaii", 9, 5),
    UsState("OR", "Oregon", 9, 5, 40),
    UsState("WA", "Washington", 9, 5),
)
