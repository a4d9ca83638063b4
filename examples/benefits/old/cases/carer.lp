% A part-time worker who cares for a parent.
applicant(ada). age(ada,41). resident(ada). works(ada,12). earns(ada,180). rents(ada).
cares_for(ada,ben). age(ben,78). disabled(ben).
% rulewarden: expect eligible(ada,carers)
% rulewarden: expect not eligible(ada,jobseekers)
