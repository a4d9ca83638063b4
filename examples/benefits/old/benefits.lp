% Who may claim what.
#include "people.lp".

% Carers may claim unless they work full time.
eligible(P,carers) :- claimant(P), working_age(P), carer(P), not full_time(P).
-eligible(P,carers) :- full_time(P).

eligible(P,jobseekers) :- claimant(P), working_age(P), in_need(P), available(P).
-eligible(P,jobseekers) :- employed(P).
-eligible(P,jobseekers) :- student(P).
available(P) :- applicant(P), not employed(P), not student(P), not carer(P).

eligible(P,pension) :- claimant(P), pensioner(P), in_need(P).
-eligible(P,pension) :- working_age(P).

eligible(P,housing) :- claimant(P), rents(P), in_need(P).
-eligible(P,housing) :- wealthy(P).

eligible(P,disability) :- claimant(P), disabled(P), not in_hospital(P).
-eligible(P,disability) :- in_hospital(P).

eligible(P,family) :- claimant(P), has_child(P).
eligible(P,childcare) :- claimant(P), has_infant(P), employed(P).
eligible(P,childcare) :- claimant(P), has_infant(P), student(P).
eligible(P,study) :- claimant(P), student(P), in_need(P).

eligible(P,heating) :- eligible(P,pension).
eligible(P,heating) :- eligible(P,disability), in_need(P).

#show eligible/2.
