% What follows from an application.

child(P) :- age(P,A), A < 18.
adult(P) :- age(P,A), A >= 18.
pensioner(P) :- age(P,A), A >= 67.
working_age(P) :- adult(P), not pensioner(P).

claimant(P) :- applicant(P), adult(P), resident(P).

employed(P) :- works(P,H), H > 0.
full_time(P) :- works(P,H), H >= 30.

% The means test.
good_income(P) :- earns(P,W), W > 250.
low_income(P) :- applicant(P), not good_income(P).
wealthy(P) :- savings(P,S), S > 20000.
in_need(P) :- low_income(P), not wealthy(P).

% Care counts if it is given to someone with a disability.
carer(P) :- cares_for(P,Q), disabled(Q).
has_child(P) :- parent_of(P,C), child(C).
has_infant(P) :- parent_of(P,C), age(C,A), A < 3.
at_school(C) :- age(C,A), A >= 5, A < 18.
