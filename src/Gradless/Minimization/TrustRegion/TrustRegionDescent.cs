using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// The method for fits, constraints and worst cases: model every output, solve the user's problem on the models within a radius,
/// and evaluate that point. This class runs the loop and decides what follows it. docs/trust-region.md explains both.
/// </summary>
internal sealed class TrustRegionDescent : Descent
{
    /// <summary>The evaluations for each variable after which a descent that is not a fit has a stiff valley, and is handed over.</summary>
    private const int Patience = 20;

    /// <summary>Before variables grow by more than this, a point must meet the constraints: far out, any gap between them is lost.</summary>
    private const double FarGrowth = 1e3;

    /// <summary>How often each way out of a trouble is tried without a gain.</summary>
    private const int MostAttempts = 3;

    /// <summary>Known points cost nothing, so no budget ends a cycle among them. This many for each variable, in a row, do.</summary>
    private const int MostRepeats = 50;

    /// <summary>The short steps that may be spent on taking the centre inside its constraints.</summary>
    private const int MostRestorations = 12;

    private readonly OwnedLocalModel model;
    private readonly TrustRegionIteration iteration;
    private readonly Endings endings;
    private ReducedDescent? reduced;
    private Sample? handedOverAt, restartedAt, beatenAt;
    private double penaltyBefore;
    private bool hasTriedZero;
    private int nestedIterations, lastHandOver, handOvers, escapes, contradictions;

    public TrustRegionDescent(DescentProblem problem)
    {
        model = new OwnedLocalModel(problem);
        iteration = new TrustRegionIteration(model);
        endings = new Endings(model);
    }

    public override double Noise => Nested?.Noise ?? (model.Surrogate.Noise.Exists ? Thresholds.MeritNoise : double.NaN);

    public override double[]? NoiseLevels => model.Surrogate.Noise.Exists ? model.Surrogate.Noise.Levels[..Roles.Count] : null;

    public override double[]? LearntSizes => model.Domain.Sizes.ToArray();

    public override double[]? Multipliers => Iterations > 0 && Verdict?.Status != MinimizeStatus.Stalled ? endings.Multipliers() : null;

    /// <summary>The best of the evaluations may be a lucky draw, or owe its value to an equality's tolerance. The verdict is on the centre.</summary>
    public override Sample? Estimate =>
        Verdict?.Cause == Cause.Infeasible
        || ((model.Surrogate.Noise.IsRandom || Nested?.Estimate is not null || (Verdict?.ClaimsMinimum == true && endings.HasTolerances))
            && model.IsFeasible && !endings.IsBeaten(withMargins: false))
            ? new(model.Centre.Point, model.Centre.Values[..Roles.Count])
            : null;

    /// <summary>The method for one value, while it has the whole problem and knows it better than the models.</summary>
    private Descent? Nested => reduced is { IsWhole: true, Descent.Iterations: > 0 } ? reduced.Descent : null;

    private Thresholds Thresholds => model.Thresholds;

    private OutputRoles Roles => model.Problem.Roles;

    private double Violation => model.Merit.Violation(model.Centre.Values);

    public override IEnumerable<PointSet> Steps()
    {
        foreach (PointSet points in Stages().SelectMany(stage => stage))
        {
            Iterations = iteration.Count + nestedIterations + (reduced?.Descent?.Iterations ?? 0);
            yield return points;
        }

        Iterations = iteration.Count + nestedIterations + (reduced?.Descent?.Iterations ?? 0);
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        if (Nested is { } nested)
        {
            nested.WriteDerivatives(gradient, diagonal);
        }
        else if (Iterations > 0 && model.Merit.HasObjective)
        {
            endings.WriteDerivatives(gradient, diagonal);
        }
    }

    /// <summary>Each stage is run to its end before the next is taken.</summary>
    private IEnumerable<Stage> Stages()
    {
        yield return Enter();
        Verdict = endings.Immediate();
        model.Fit();
        yield return Verdict is null && model.Surrogate.GradientError > 1 ? FindSizes(sampler => sampler.Frame()) : [];
        iteration.Begin();
        while (Verdict is null)
        {
            (nestedIterations, reduced) = (nestedIterations + (reduced?.Descent?.Iterations ?? 0), null);
            model.Problem.Checkpoint?.Invoke();
            model.Recentre();
            Verdict = model.Samples.Repeats > MostRepeats * (model.Dimension + 1) ? new(Cause.Resolution) : null;
            if (endings.Immediate() is { } immediate)
            {
                yield return Restore();
                Settle(immediate);
            }

            if (Verdict is not null || ReturnsToObjective())
            {
                continue;
            }

            foreach (Stage stage in iteration.Iterate().Concat(Conclude()))
            {
                yield return stage;
            }
        }
    }

    /// <summary>Gives the verdict, or prepares the next iteration.</summary>
    private IEnumerable<Stage> Conclude()
    {
        Finding? end = iteration.End;
        bool isSlow = !SampleSet.CanBeSquared(model.Centre) || !model.Merit.Loss.IsQuadratic && !Thresholds.IsNoisy && (Violation < Thresholds.LeastAccuracy || !model.Merit.HasObjective)
            && model.Samples.Evaluations - lastHandOver > Patience * (model.Dimension + 1) && iteration.Radius < TrustRadius.First && (endings.HasStraightConstraints || !model.Merit.HasObjective);
        if (model.Merit.HasObjective && SampleSet.CanBeSquared(model.Centre) && (iteration.IsStuck || (model.Samples.Best is null && endings.Growth > FarGrowth) || (end is not null && Violation > Thresholds.LeastAccuracy)))
        {
            SeekFeasibility();
            yield break;
        }

        if (end is null && !isSlow)
        {
            yield return TryZero();
            yield break;
        }

        Verdict? verdict = end is Finding.Minimum minimum ? endings.AtMinimum(iteration.Searched) : null;
        if (end?.Level is [_, ..] level && end is not Finding.Doubt { Weak: [_, ..] })
        {
            var valleys = new LevelDirections(model);
            yield return valleys.Steps(level);
            if (valleys.HasFoundLower)
            {
                yield break;
            }

            verdict = valleys.Verdict ?? verdict;
        }

        if (verdict is null && end is Finding.Doubt { Weak: [] } && model.Merit.Loss.HasResiduals && IsNews(restartedAt))
        {
            restartedAt = model.Centre;
            yield return Restart();
            yield break;
        }
        else if (verdict is null || (endings.IsUnconstrained && (!Thresholds.IsNoisy || (verdict.Cause == Cause.Noise && model.Surrogate.Noise.IsRandom))))
        {
            var doubt = end as Finding.Doubt;
            Sample before = model.Centre;
            yield return HandOver(doubt?.Weak ?? []);
            verdict = AfterHandOver(doubt, before);
            verdict = endings.Immediate() is null ? verdict : null;
            yield return verdict is null && !ReferenceEquals(before, model.Centre) && model.Domain.Distance(before.Point, model.Centre.Point) > Thresholds.LeastAccuracy ? Restart() : [];
        }

        if (verdict is not null)
        {
            (Sample confirmed, double merit, double allowed) = (model.Centre, model.Merit.Of(model.Centre.Values), 10 * model.Merit.Penalty * Violation);
            yield return Restore();

            // A correction that costs far more than the multipliers say has shown the models to be wrong.
            bool isContradicted = verdict.ClaimsMinimum && model.IsFeasible
                && (Math.Abs(model.Merit.Of(model.Centre.Values) - merit) > allowed + Thresholds.Visible + (Thresholds.TinyStep * Math.Abs(merit)) + Thresholds.Tolerance
                    || (!Thresholds.IsNoisy && model.Domain.Distance(confirmed.Point, model.Centre.Point) > Thresholds.Accuracy));
            (verdict, isContradicted) = isContradicted && contradictions++ >= MostAttempts ? (new(Cause.RoughConstraint), false) : (verdict, isContradicted);
            yield return isContradicted ? Restart() : [];
            if (!isContradicted)
            {
                Settle(verdict);
            }
        }
    }

    /// <summary>Constraints on the variables cost nothing, so the descent begins inside them, with sizes that have followed it there.</summary>
    private Stage Enter()
    {
        model.ShrinkByFormulas();
        if (model.Domain.Enter(model.Centre.Point) is not var (point, hasRoom) || (hasRoom && model.IsFeasible))
        {
            yield break;
        }

        foreach (PointSet points in model.Samples.Evaluate([point]))
        {
            yield return points;
        }

        model.MoveTo(model.Samples.Answers[0] ?? model.Centre);
        model.Refit();
        if (!hasRoom && model.TryAllowNoRoom())
        {
            model.Refit();
        }
    }

    private Stage FindSizes(Func<AxisSampler, Stage> search)
    {
        var sampler = new AxisSampler(model);
        foreach (PointSet points in search(sampler))
        {
            yield return points;
        }

        foreach ((int j, (double size, double reach)) in sampler.Found)
        {
            // The longer steps may have reached a plateau that is lower than the centre, and the descent must not start there.
            model.Resize(j, size);
            model.Samples.Drop(sample => Math.Abs(sample.Point[j] - model.Centre.Point[j]) > reach);
        }
    }

    /// <summary>Begins afresh from the centre, with sizes that are measured there.</summary>
    private Stage Restart()
    {
        model.Samples.Drop(sample => !ReferenceEquals(sample, model.Centre));
        foreach (PointSet points in FindSizes(sampler => sampler.FindSizes(Enumerable.Range(0, model.Dimension))))
        {
            yield return points;
        }

        iteration.Begin();
    }

    /// <summary>Whether the centre is clearly better than an earlier one, so that what was tried there is worth trying again.</summary>
    private bool IsNews(Sample? earlier) => earlier is null
        || model.Merit.Of(earlier.Values) - model.Merit.Of(model.Centre.Values) > Thresholds.Significant + (Thresholds.LeastAccuracy * Thresholds.Scale);

    /// <summary>No relative test is ever met on the way to a minimum at the origin, so it is tried once every variable has shrunk far.</summary>
    private Stage TryZero()
    {
        double share = model.Centre.Point.Select((x, j) => Math.Abs(x) / model.Problem.Sizes[j]).Max();
        if (share < Thresholds.LeastAccuracy && !hasTriedZero)
        {
            hasTriedZero = true;
            foreach (PointSet points in model.Samples.Evaluate([model.Domain.Admit(model.Centre.Point, new double[model.Dimension])]))
            {
                yield return points;
            }

            // Many models are singular there.
            model.Samples.Drop(sample => sample == model.Samples.Answers[0] && sample != model.Samples.Best && sample != model.Centre);
        }
    }

    /// <summary>Sets the objective aside. Only a descent on the violation alone can show that the constraints cannot be met.</summary>
    private void SeekFeasibility()
    {
        (penaltyBefore, escapes) = (model.Merit.Penalty, escapes + 1);
        Verdict = escapes > 2 * MostAttempts && model.Samples.Best is not null ? new(Cause.LeftConstraints) : null;
        model.ChangeLoss(LossFunction.None, penalty: 1);
        iteration.Searched.Clear();
        iteration.Begin();
    }

    /// <summary>The first time, that descent ends once the constraints are near. If the objective has led away again, they must be met.</summary>
    private bool ReturnsToObjective()
    {
        if (model.Merit.HasObjective || !(model.IsFeasible || (escapes == 1 && endings.Growth <= FarGrowth && Violation < Thresholds.LeastAccuracy)))
        {
            return false;
        }

        model.ChangeLoss(Roles.Loss, penaltyBefore);
        double merit = model.Merit.Of(model.Centre.Values), violation = Violation;
        model.Samples.Drop(sample => model.Merit.Of(sample.Values) < merit && model.Merit.Violation(sample.Values) > violation);
        iteration.Searched.Clear();
        iteration.Begin();
        return true;
    }

    private Stage HandOver(int[] weak)
    {
        // Steps let a variable with no effect drift, perhaps to where it masks another. If that costs nothing, it returns to its start.
        double[] back = model.Domain.Admit(model.Centre.Point, [.. model.Centre.Point.Select((x, j) => weak.Contains(j) ? model.Problem.Start.Point[j] : x)]);
        foreach (PointSet points in model.Samples.Evaluate(weak.Length > 1 ? [back] : []))
        {
            yield return points;
        }

        if (model.Samples.Answers is [{ } returned] && model.Merit.Of(returned.Values) <= model.Merit.Of(model.Centre.Values) + Thresholds.RoundingError())
        {
            model.MoveTo(returned);
        }

        handOvers = weak.Length > 0 ? handOvers : IsNews(handedOverAt) ? 1 : handOvers + 1;
        (handedOverAt, reduced) = (model.Centre, new ReducedDescent(model, weak));
        foreach (PointSet points in reduced.Steps())
        {
            yield return points;
        }

        lastHandOver = model.Samples.Evaluations;
    }

    /// <summary>Takes over the point and the sizes that the method for one value has found. Returns its verdict, if that is final.</summary>
    private Verdict? AfterHandOver(Finding.Doubt? doubt, Sample before)
    {
        double significant = Thresholds.Significant;
        model.MoveTo(reduced!.Best);
        Verdict? verdict = reduced.Verdict ?? (reduced.Descent is null ? new(Cause.Minimum) : null);
        bool hasGained = model.Merit.Of(before.Values) - model.Merit.Of(model.Centre.Values) > significant;
        bool isIdle = verdict?.Cause == Cause.Constant;
        bool isWeak = doubt is { Weak: [_, ..] }, isFit = model.Merit.Loss.HasResiduals;
        foreach ((int j, double size) in hasGained || (isWeak && isFit && !isIdle) ? reduced.Sizes : [])
        {
            // Where one value is straight, that method's sizes grow without end.
            model.Resize(j, isFit && verdict?.Cause is not (Cause.Constant or Cause.Plateau) ? Math.Max(size, hasGained ? 0 : model.Domain.Sizes[j]) : Math.Min(size, Math.Max(model.Domain.Sizes[j], Math.Abs(model.Centre.Point[j]))));
        }

        if (hasGained)
        {
            iteration.Searched.Clear();
        }

        foreach (int j in hasGained ? [] : doubt?.Weak ?? [])
        {
            iteration.Searched[j] = verdict?.Variables.Contains(model.Problem.UserIndices?[j] ?? j) == true
                ? (verdict.ClaimsMinimum ? Cause.Constant : verdict.Cause)
                : isIdle ? Cause.Constant : Cause.Minimum;
        }

        if (isWeak && !reduced.IsWhole)
        {
            return null;
        }

        verdict = hasGained && (isFit || verdict?.Cause == Cause.Kink) ? null : verdict;
        verdict = isIdle && !reduced.IsWhole ? new(Cause.Minimum) : verdict;
        verdict = verdict?.ClaimsMinimum == true && doubt?.Cause == Cause.RoughConstraint ? (hasGained ? null : new(doubt.Cause)) : verdict;
        verdict = verdict?.Cause == Cause.Kink && doubt is not null ? new(doubt.Cause) : verdict;
        return verdict ?? (handOvers >= MostAttempts && doubt is not null ? new(doubt.Cause) : null);
    }

    /// <summary>Steps converge on the constraints from either side. This takes the centre inside, by the shortest steps that do.</summary>
    private Stage Restore()
    {
        for (int attempt = 0; attempt < MostRestorations && model.Merit.HasObjective && !model.IsFeasible; attempt++)
        {
            double violation = Violation;
            TrialStep step = model.Finder.Find(Thresholds.LeastAccuracy, merit: model.Merit.OfViolation);
            if (!(model.Merit.Violation(step.Values) < violation / 2) && model.TryAllowNoRoom())
            {
                model.Refit();
                continue;
            }

            foreach (PointSet points in model.Samples.Evaluate([step.Point]))
            {
                yield return points;
            }

            if (model.Samples.Answers[0] is { } answer && (model.Samples.IsFeasible(answer) || model.Merit.Violation(answer.Values) < violation))
            {
                model.MoveTo(answer);
            }

            if (!model.IsFeasible)
            {
                // If the step fell short, the values are less precise than they seemed.
                model.WidenMargins(fellShort: Violation > violation / 10);
                model.Refit();
            }
        }
    }

    /// <summary>No verdict stands on a centre that breaks a constraint, or that an evaluation which meets them has beaten.</summary>
    private void Settle(Verdict verdict)
    {
        if (!model.Merit.HasObjective)
        {
            Verdict = model.IsFeasible ? null : model.Samples.Best is not null ? new(Cause.LeftConstraints)
                : verdict.ClaimsMinimum || verdict.Cause is Cause.Constant or Cause.Plateau or Cause.LevelValley || endings.AreAllStraight ? new(Cause.Infeasible) : verdict;
            Verdict = Verdict is not null && Violation < Thresholds.NearlyFeasible && model.TryAllowNoRoom() ? null : Verdict;
        }
        else if (!model.IsFeasible)
        {
            SeekFeasibility();
        }
        else if (verdict.ClaimsMinimum && endings.IsBeaten(withMargins: true) && model.Samples.Best is { } better)
        {
            model.MoveTo(better);
            Verdict = ReferenceEquals(better, beatenAt) ? new(Cause.LowerPoint) : null;
            beatenAt = better;
            model.Samples.Drop(sample => !ReferenceEquals(sample, better));
            iteration.Begin();
        }
        else
        {
            Verdict = verdict;
        }
    }
}
