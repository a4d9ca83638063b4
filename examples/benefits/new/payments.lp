% What comes with a claim.
#include "benefits.lp".

main_income(P,carers) :- eligible(P,carers).
main_income(P,jobseekers) :- eligible(P,jobseekers).
main_income(P,pension) :- eligible(P,pension).
supported(P) :- main_income(P,_).

free(P,prescriptions) :- supported(P).
free(P,prescriptions) :- claimant(P), pensioner(P).
free(P,travel) :- claimant(P), pensioner(P).
free(P,travel) :- eligible(P,disability).
free(C,meals) :- supported(P), parent_of(P,C), at_school(C).

review(P,monthly) :- eligible(P,jobseekers).
review(P,yearly) :- eligible(P,carers).
review(P,yearly) :- eligible(P,disability).
review(P,yearly) :- eligible(P,housing).
reviewed(P) :- review(P,_).

% Nobody is paid an income without a review.
:- supported(P), not reviewed(P).

#show free/2.
