# One finished meeting with one person: one round of the Gamma update.

string person
builtin_interfaces/Time start
builtin_interfaces/Time end
float64[] likelihood  # of each level, the largest being 1; all 1 is no evidence
float64[] levels      # the posterior
float64 closest_gap   # m between the two bodies; below 0 is contact
string outcome        # "person gave way", "robot gave way", "both gave way" or "passed freely"
