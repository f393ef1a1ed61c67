namespace Gradless;

/// <summary>The models around one evaluation, and the merit and the ranks that follow from them. It never changes.</summary>
internal sealed class Vicinity
{
    /// <summary>The models meet a constraint if they miss it by no more than this share of its scale, which a later step can fix.</summary>
    public const double NearlyMet = 1e-7;

    /// <summary>The price of a violation of one scale, in scales of the objective. It is above nearly every multiplier.</summary>
    private const double Penalty = 10;

    /// <summary>Evaluations, and steps from outside the constraints, are judged by a penalty this many times higher.</summary>
    private const double Sterner = 10;

    /// <summary>Samples of one assignment that are closer than this would show the models only noise.</summary>
    private const double LeastSeparation = 1e-4;

    /// <summary>The window holds a whole quadratic and this many times n + 1 points more.</summary>
    private const int SpareFrames = 3;

    /// <summary>The window's limit unless there are very many variables. The work of a fit grows as its cube.</summary>
    private const int MostPoints = 150;

    /// <summary>Decimal values may lie exactly on a limit, and miss it in binary by about this share of the constraint's terms.</summary>
    private const double Rounding = 1e-14;

    /// <summary>The least noise that the models assume, beside the curvature. It keeps samples with equal coordinates apart.</summary>
    private const double LeastNoise = 1e-15;

    /// <summary>Tuning ends at a gain of this share of the scale. The ordinary descent finds the remaining digits.</summary>
    private const double NegligibleShare = 1e-5;

    /// <summary>Where a slope vanishes, a scale is this share of the value.</summary>
    private const double ShareOfValue = 1e-3;

    /// <summary>The step over which the objective's scale is measured. A loss may have no slope, yet rise steeply.</summary>
    private const double ScaleStep = 0.1;

    private readonly double noise;

    /// <param name="space">The variables.</param>
    /// <param name="tried">The evaluations.</param>
    /// <param name="centre">The one around which to model.</param>
    /// <param name="noise">The noise, as a share of the objective's scale.</param>
    public Vicinity(MixedSpace space, Assignments tried, Sample centre, double noise)
    {
        (Space, Tried, Centre, Region, this.noise) = (space, tried, centre, new Region(space, centre.Point), noise);
        OutputRoles roles = space.Problem.Roles;
        Models = new WideModels(
            centre.Values, Window(), Region.Origins(), roles.HasResiduals ? roles.Terms : 0, Math.Max(noise, LeastNoise));
        Relaxation = new Relaxation(Models, space.Dimension, Models.Outputs);
        var slopes = new Matrix();
        Models.Differentiate(new double[space.Dimension], centre.Values, slopes);
        Scale = ScaleOf(RiseAlong, roles.Objective(centre.Values));
        Mild = new Merit(roles.Loss, roles.Terms, space.Limits)
        {
            Scales = [.. space.Limits.Select((limit, j) =>
                ScaleOf(k => slopes[k, roles.Terms + j], limit.Excess(centre.Values[roles.Terms + j])))],
            Penalty = Penalty * Scale,
        };
        Stern = Mild with { Penalty = Sterner * Mild.Penalty };

        double RiseAlong(int k)
        {
            double[] moved = [.. centre.Values];
            Vectors.AddScaled(moved, ScaleStep, slopes[k]);
            return (roles.Objective(moved) - roles.Objective(centre.Values)) / ScaleStep;
        }

        double ScaleOf(Func<int, double> slope, double value) =>
            Math.Max(Vectors.Norm([.. Enumerable.Range(0, space.Dimension).Select(slope)]), ShareOfValue * Math.Abs(value))
                is > 1e-150 and < 1e150 and var size ? size : 1;
    }

    public MixedSpace Space { get; }

    public Assignments Tried { get; }

    public Sample Centre { get; }

    public Region Region { get; }

    public WideModels Models { get; }

    public Relaxation Relaxation { get; }

    /// <summary>How much the objective changes when the variables change by their sizes.</summary>
    public double Scale { get; }

    /// <summary>The merit that steps minimise. A low penalty lets them follow curved constraints.</summary>
    public Merit Mild { get; }

    public Merit Stern { get; }

    /// <summary>A gain in the continuous variables that is too small to change which discrete values are best.</summary>
    public double NegligibleGain => Scale * Math.Min(NegligibleShare, Region.Resolution * Region.Resolution / 10);

    /// <summary>The models of the same evaluations around another of them.</summary>
    public Vicinity Around(Sample centre) => new(Space, Tried, centre, noise);

    /// <summary>An assignment's best evaluation, or the point on which its descent ended.</summary>
    public Sample BestOf(Assignment assignment) =>
        assignment.Ended?.Reached ?? assignment.Samples.MinBy(sample => Stern.Of(sample.Values))!;

    /// <summary>The rank of outputs whose continuous variables can still fix a slight violation.</summary>
    public Rank RankOf(double[] values) =>
        new(Mild.Violation(values) is var violation && violation > NearlyMet ? violation : 0, Mild.Objective(values));

    /// <summary>Each output's error counts by its multiplier, which is what correcting it would cost.</summary>
    public Outlook OutlookOf(Relaxed expected) =>
        new(expected.Values,
            Vectors.Norm([.. Models.ErrorsAt(expected.Step).Zip(expected.Multipliers ?? [], (error, price) => error * price)]));

    /// <summary>The rank that an assignment has reached. Once nothing can fix it, it must meet the constraints as a result must.</summary>
    public Rank StandingOf(Assignment assignment)
    {
        double[] values = BestOf(assignment).Values;
        if (Space.Continuous.Length > 0 && assignment.Ended is null)
        {
            return RankOf(values);
        }

        bool isMet =
            Space.Limits.Select((limit, j) => Math.Abs(limit.Excess(values[Mild.Terms + j])) <= ToleranceOf(j, assignment)).All(met => met);
        return new(isMet ? 0 : Math.Max(Mild.Violation(values), double.Epsilon), Mild.Objective(values));
    }

    /// <summary>By how much an assignment may miss a constraint: by rounding, or by what its descent allows.</summary>
    public double ToleranceOf(int j, Assignment assignment) => j - Space.Problem.Roles.Limits.Length is >= 0 and int own
        ? Space.Problem.VariableConstraints!.Tolerances[own]
        : Math.Max(assignment.Ended?.Roles.Tolerances[j] ?? 0, Rounding * (Mild.Scales[j] + Math.Abs(Centre.Values[Mild.Terms + j])));

    /// <summary>Whether the two evaluations that are nearest to a point have failed. One alone may be an accident.</summary>
    public bool IsAmongFailures(double[] point)
    {
        double[] step = Region.StepTo(point);
        double Distance(double[] other) => MixedSpace.Distance(step, Region.StepTo(other));
        return Tried.Failures.Count > 1
            && Tried.Failures.Select(Distance).Order().ElementAt(1) < Tried.Successes.Min(sample => Distance(sample.Point));
    }

    /// <summary>The nearest samples, as steps.</summary>
    private Sample[] Window()
    {
        int n = Space.Dimension, most = Math.Min((n * (n + 1) / 2) + (SpareFrames * (n + 1)), Math.Max(MostPoints, SpareFrames * (n + 1)));
        double separation = Math.Min(LeastSeparation, Region.Resolution / 2);
        List<(Sample Sample, double[] Step)> kept = [(Centre, new double[n])];
        var nearest =
            Tried.Successes.Select(sample => (Sample: sample, Step: Region.StepTo(sample.Point))).OrderBy(each => Vectors.Norm(each.Step));
        foreach ((Sample sample, double[] step) in nearest.TakeWhile(_ => kept.Count <= most))
        {
            if (!kept.Exists(other => MixedSpace.Distance(other.Step, step) is var distance && distance < separation
                && (distance == 0 || Tried.Of(other.Sample.Point) == Tried.Of(sample.Point))))
            {
                kept.Add((sample, step));
            }
        }

        return [.. kept.Skip(1).Select(each => new Sample(each.Step, each.Sample.Values))];
    }
}
