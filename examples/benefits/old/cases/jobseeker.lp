% A parent out of work.
applicant(cy). age(cy,34). resident(cy). savings(cy,900). rents(cy).
parent_of(cy,dot). age(dot,7).
% rulewarden: expect eligible(cy,jobseekers)
% rulewarden: expect free(dot,meals)
