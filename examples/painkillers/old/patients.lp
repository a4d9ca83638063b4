% What follows from a patient's record.

is_underage(P) :- has_age(P,Years), Years < 18.
is_adult(P) :- is_registered(P), not is_underage(P).
