% A pensioner with a small income.
applicant(eve). age(eve,72). resident(eve). earns(eve,140). savings(eve,4000).
% rulewarden: expect eligible(eve,pension)
% rulewarden: expect eligible(eve,heating)
