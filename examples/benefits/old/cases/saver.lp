% A tenant out of work, with savings just above the limit.
applicant(flo). age(flo,55). resident(flo). savings(flo,18000). rents(flo).
% rulewarden: expect not eligible(flo,pension)
