namespace Gradless;

/// <summary>What the models need before they can confirm the centre, or else their answer.</summary>
internal abstract record Finding
{
    /// <summary>Unit directions along which nothing seems to change.</summary>
    public double[][] Level { get; init; } = [];

    /// <summary>Samples at these steps from the centre would tell most, the first above all.</summary>
    public sealed record Probe(double[][] Steps) : Finding;

    /// <summary>A step within this radius still promises a gain.</summary>
    public sealed record Gain(TrialStep Step, double Radius) : Finding;

    /// <summary>The centre is a minimum.</summary>
    public sealed record Minimum : Finding;

    /// <summary>The models cannot tell.</summary>
    /// <param name="Weak">The variables that hardly change anything, and may alone be the reason.</param>
    /// <param name="Cause">The verdict if nothing else can tell either.</param>
    public sealed record Doubt(int[] Weak, Cause Cause = Cause.Kink) : Finding;
}

/// <summary>
/// Decides from the models whether the centre is a minimum, within the tangent space of the active constraints and bounds.
/// It trusts no slope and no curvature that the samples do not establish beyond the models' own error. It changes nothing.
/// </summary>
/// <param name="model">The models.</param>
/// <param name="searched">What searches along weak variables have found here. Those that change nothing need no further test.</param>
internal sealed class Confirmation(LocalModel model, IReadOnlyDictionary<int, Cause> searched)
{
    /// <summary>A constraint's model has foreseen a change if it errs by less than this share of it.</summary>
    private const double MostMisfit = 0.3;

    private Thresholds Thresholds => model.Thresholds;

    private Surrogate Surrogate => model.Surrogate;

    /// <param name="mayProbe">Whether more samples may be asked for.</param>
    /// <param name="mayStep">Whether another step may.</param>
    public Finding Examine(bool mayProbe, bool mayStep)
    {
        double near = Thresholds.Neighbourhood;
        TrialStep step = model.Finder.Find(near, avoidsFailures: false);
        var active = new ActiveSet(model, step);
        var free = new FreeDirections(model, active, step, searched);
        var bowl = new Bowl(model, active, free, searched);
        var zero = new Vanishing(model);

        // Noise may keep any probe from telling more, and then the verdict is only that noise hides the rest.
        bool probes = mayProbe || !Thresholds.IsNoisy;
        Finding need = zero.Examine(Vanishing.Rounding) ?? (step.Solution.HasFailed ? new Finding.Doubt([]) : null)
            ?? (probes ? UnknownSlopes(free) : null) ?? PromisingStep(step, active)
            ?? (probes ? UncrossedFacet(active, free) : null) ?? bowl.Examine(step, probes);
        bool isSpent = (need is Finding.Probe && !mayProbe) || (need is Finding.Gain && !mayStep);
        need = isSpent ? new Finding.Doubt(bowl.WeakVariables()) { Level = bowl.NearlySingular() } : need;
        return need is Finding.Doubt && model.Merit.Loss.HasResiduals ? zero.Examine(Vanishing.EightDigits) ?? need : need;
    }

    /// <summary>Along the free directions the slopes must be known as from differences at the accuracy. Across them, to give multipliers.</summary>
    private Finding.Probe? UnknownSlopes(FreeDirections free)
    {
        double most = Math.Max(Significance.AboveNoise * Thresholds.Accuracy, Surrogate.NoiseLimitedError);
        double across = Significance.AboveNoise * Bowl.ShortStep * (free.Amplitude > 3 * Thresholds.Scale && free.Held.Length > 0 ? 3 * Thresholds.Scale / free.Amplitude : 1);
        double[][] unknown =
        [
            .. Surrogate.LeastKnown(free.Basis).Where(each => each.Error > most)
                .Concat(Surrogate.LeastKnown().TakeWhile(each => each.Error > Math.Max(most, across)))
                .Take(model.BatchSize)
                .Select(each => free.Inside(Vectors.Times(Math.Max(Thresholds.Accuracy / 2, Surrogate.LeastProbe), each.Direction))),
        ];
        return unknown.Length > 0 ? new(unknown) : null;
    }

    /// <summary>A short step, where the models are all but linear, or a long one whose gain is beyond the error that they expect there.</summary>
    private Finding.Gain? PromisingStep(TrialStep shortStep, ActiveSet active)
    {
        double near = Thresholds.Neighbourhood, significant = Thresholds.Significant;
        foreach (double radius in (double[])[Bowl.LongStep, Thresholds.LeastAccuracy, near])
        {
            TrialStep step = radius > near ? model.Finder.Find(radius, avoidsFailures: false) : shortStep;
            double error = radius > near ? Bowl.Deviations * Thresholds.ModelError(step.Solution.Step, active.Multipliers) : 0;

            // A step far within the accuracy only refines digits that were not asked for.
            if (step.Length > Thresholds.Accuracy / 10 && step.Gain > significant + error)
            {
                return new(step, Math.Max(radius, near));
            }
        }

        // A size may be far too large. So a step of any length counts if it changes the digits of both the value and a variable.
        double telling = Thresholds.Visible + (model.Problem.ValueTolerance ?? 0) + (near * near * Math.Abs(model.Merit.Objective(model.Centre.Values)));
        bool moves = model.Centre.Point.Where((x, j) => Math.Abs(shortStep.Point[j] - x) > Thresholds.Accuracy / 100 * Math.Abs(x)).Any();
        return model.Merit.HasObjective && model.Problem.PointTolerance is null && moves && shortStep.Gain > telling ? new(shortStep, near) : null;
    }

    /// <summary>A constraint that binds must have behaved as its tangent says on both sides. A yes or no does not, nor does max(0, c).</summary>
    private Finding? UncrossedFacet(ActiveSet active, FreeDirections free)
    {
        foreach (int side in (int[])[1, -1])
        {
            double[] across = new double[model.Dimension];
            double distance = 0;
            foreach ((int k, int basic) in free.OfAll.Kept.Where(kept => active.AtHand[kept.Condition] is var facet && facet.Output >= model.Merit.Terms && (facet.IsEquality || facet.Multiplier > 0)))
            {
                (Facet facet, double[] normal) = (active.AtHand[k], active.Normal(active.AtHand[k]));
                double slope = Vectors.Norm(normal), noise = Significance.Clear * Surrogate.Noise.Levels[facet.Output] / MostMisfit / slope;
                Vectors.AddScaled(across, side * slope, free.OfAll.Direction(basic));
                bool isKnown = facet.Output >= model.Problem.Roles.Count ? IsSmooth(facet.Output)
                    : model.Samples.All.Any(sample => IsForeseen(sample, active, facet, normal, side));
                if (facet.Output >= model.Problem.Roles.Count ? !isKnown : !Thresholds.IsNoisy && Bowl.ShortStep * active.Bend(facet) > slope)
                {
                    return new Finding.Doubt([], Cause.RoughConstraint);
                }

                distance = isKnown ? distance : Math.Max(distance, Math.Max(Bowl.ShortStep, noise + Math.Abs(active.Value(facet, model.Centre.Values) / slope)));
            }

            // Nothing can be learnt where the function fails, or beyond a bound or a constraint on the variables.
            double[] step = Vectors.Times(Math.Min(distance, Bowl.LongStep / Vectors.MaxAbs(across)), across);
            if (distance > 0 && !model.Samples.FailsWithin(model.Centre.Point, 2 * Vectors.Norm(step)) && model.Domain.Allows(model.Centre.Point, step))
            {
                // Where constraints meet at a narrow angle, the first step is long enough for their curvature to spoil it.
                double[][] untried = [.. ((double[][])[step, Vectors.Times(Thresholds.LeastAccuracy, step)]).Where(each => !model.Samples.Holds(model.Domain.PointAt(model.Centre.Point, each)))];
                return untried.Length > 0 ? new Finding.Probe([untried[0]]) : new Finding.Doubt([], Cause.RoughConstraint);
            }
        }

        return null;
    }

    private bool IsForeseen(Sample sample, ActiveSet active, Facet facet, double[] normal, int side)
    {
        double[] step = model.Domain.StepBetween(model.Centre.Point, sample.Point);
        double beyond = active.Value(facet, sample.Values), change = beyond - active.Value(facet, model.Centre.Values), expected = Vectors.Dot(normal, step);
        return side * beyond > 0 && side * expected > Thresholds.Accuracy / 10 * Vectors.Norm(normal)
            && Vectors.MaxAbs(step) <= Bowl.LongStep && Math.Abs(change - expected) <= MostMisfit * Math.Abs(expected);
    }

    /// <summary>A constraint on the variables costs nothing, so its differences on the two sides of each variable are compared.</summary>
    private bool IsSmooth(int output)
    {
        double[] step = new double[model.Dimension], ahead = [.. model.Centre.Values], behind = [.. ahead], bends = [.. step], slopes = [.. step];
        for (int j = 0; j < step.Length; j++)
        {
            step[j] = Thresholds.Accuracy;
            model.Domain.WriteVariableLimits(model.Centre.Point, step, ahead);
            step[j] = -step[j];
            model.Domain.WriteVariableLimits(model.Centre.Point, step, behind);
            step[j] = 0;
            bool isInside = !model.Domain.IsNearBound(j, model.Centre.Point[j], Thresholds.Accuracy);
            (slopes[j], bends[j]) = (ahead[output] - behind[output], isInside ? ahead[output] + behind[output] - (2 * model.Centre.Values[output]) : 0);
        }

        return !(Vectors.MaxAbs(bends) > Thresholds.LeastAccuracy * Vectors.MaxAbs(slopes));
    }
}
