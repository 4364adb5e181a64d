def best_days(study, returns):
    best = returns.nlargest(study.days, "daily_return")
    return best.assign(place=range(1, len(best) + 1))
