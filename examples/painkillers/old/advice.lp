% Which painkiller a patient may take. An example, and no medical advice.
#include "patients.lp".

may_take(P,paracetamol) :- has_pain(P), not has_liver_disease(P).
-may_take(P,paracetamol) :- has_liver_disease(P).

may_take(P,aspirin) :- has_pain(P), is_adult(P).
-may_take(P,aspirin) :- is_underage(P).
