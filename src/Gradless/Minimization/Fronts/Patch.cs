namespace Gradless;

/// <summary>What the models expect at a point, and the deviation of each output's error.</summary>
internal sealed record Expectation(double[] Point, double[] Values, double[] Errors);

/// <summary>The models' best point for an aim.</summary>
/// <param name="Point">The point.</param>
/// <param name="Multipliers">The derivative of the least aim by each output.</param>
internal sealed record AimedStep(double[] Point, double[] Multipliers);

/// <summary>The models around one evaluation, and the best steps on them. It never changes.</summary>
internal sealed class Patch
{
    /// <summary>
    /// The price of a violation of one scale, in scales of the aim. A step that stays outside is solved again at the second.
    /// </summary>
    private const double Penalty = 10, SternPenalty = 1e4;

    /// <summary>The models meet a constraint if they miss it by no more than this share of its scale.</summary>
    private const double NearlyMet = 1e-7;

    /// <summary>A step aims inside an inequality by at least the first share of its scale, and by at most the second.</summary>
    private const double LeastMargin = 1e-9, MostMargin = 0.1;

    /// <summary>The least and the most noise that the models assume, beside the outputs' scales.</summary>
    private const double LeastNoise = 1e-12, MostNoise = 0.3;

    /// <summary>How many guesses at the objectives' worst terms one step may take.</summary>
    private const int MostGuesses = 4;

    /// <summary>Branch and bound reaches this many places either way, however small the radius, and solves so many nodes at most.</summary>
    private const int Places = 2, MostNodes = 60;

    /// <summary>Outputs are warped only with this many times n + 1 samples. A warp that is chosen on fewer can promise anything.</summary>
    private const int FramesToWarp = 2;

    /// <summary>Where a slope vanishes, a scale is this share of what it was at the start.</summary>
    private const double LeastScale = 1e-3;

    private readonly Archive archive;
    private readonly WideModels models;
    private readonly Domain domain;

    /// <param name="archive">The evaluations.</param>
    /// <param name="centre">The one around which to model.</param>
    public Patch(Archive archive, Sample centre)
    {
        (this.archive, Centre, Region) = (archive, centre, new Region(archive.Space, centre.Point));
        (domain, Noise) = (new Domain(Space.Problem, Region.Sizes), archive.NoiseAt(centre.Values));
        Sample[] window = Window.Around(Region, centre, archive.Successes);

        // One ratio serves all the outputs, so the objectives decide it. Each is set beside its change across the window.
        double reach = Math.Min(1, window.Select(each => Vectors.Norm(each.Point)).DefaultIfEmpty().Max());
        double ratio = Criteria.WorstTerms(centre.Values)
            .Max(i => window.Select(each => Math.Abs(each.Values[i] - centre.Values[i])).DefaultIfEmpty().Max() is > 0 and var change
                ? reach * Noise[i] / change
                : 0);
        int firstWarped = window.Length < FramesToWarp * (Space.Dimension + 1) ? int.MaxValue : 0;
        models = new WideModels(centre.Values, window, Region.Origins(), firstWarped, Math.Clamp(ratio, LeastNoise, MostNoise));
        var slopes = new Matrix();
        models.Differentiate(new double[Space.Dimension], centre.Values, slopes);
        Scales = [.. centre.Values.Select((value, i) => ScaleOf([.. Enumerable.Range(0, Space.Dimension).Select(j => slopes[j, i])], i))];

        double ScaleOf(double[] slope, int i) =>
            ((double[])[Math.Max(Vectors.Norm(slope), LeastScale * archive.FirstScales.ElementAtOrDefault(i)), Math.Abs(centre.Values[i])])
                .FirstOrDefault(size => size is > 1e-150 and < 1e150, 1);
    }

    public Sample Centre { get; }

    public Region Region { get; }

    /// <summary>How much each output changes when the variables change by their sizes.</summary>
    public double[] Scales { get; }

    /// <summary>Each output's standard deviation.</summary>
    public double[] Noise { get; }

    private MixedSpace Space => archive.Space;

    private Criteria Criteria => archive.Criteria;

    public Expectation At(double[] point)
    {
        double[] step = Region.StepTo(point), values = new double[Scales.Length];
        models.Predict(step, values);
        return new(point, values, models.ErrorsAt(step));
    }

    /// <summary>The nearest point that may be evaluated; null if there is none, or it has been.</summary>
    public double[]? Admit(double[] point)
    {
        point = Space.Round(domain.Admit(Centre.Point, point));
        return archive.Holds(point) || Space.Enforced?.AreMetAt(point) == false ? null : point;
    }

    /// <summary>The sum of the violations in units of their scales, if each output were better by so many of its errors.</summary>
    public double Violation(double[] values, double[]? errors = null, double deviations = 0) => Space.Limits
        .Select((limit, j) => (Excess: Math.Abs(limit.Excess(values[Criteria.Terms + j])), Output: Criteria.Terms + j))
        .Sum(each => Math.Max(0, each.Excess - (deviations * errors?[each.Output] ?? 0)) / Scales[each.Output]);

    public bool MayBeFeasible(Expectation expected, double deviations) =>
        Violation(expected.Values, expected.Errors, deviations) <= NearlyMet;

    /// <summary>Minimises an aim within the constraints, or else their violation.</summary>
    /// <param name="aim">What to minimise.</param>
    /// <param name="around">Where to begin.</param>
    /// <param name="radius">How far from there to look, in sizes.</param>
    /// <param name="caution">The step keeps inside the constraints by this many deviations of their errors.</param>
    public AimedStep Solve(Aim aim, double[] around, double radius, double caution)
    {
        List<int[]> guesses = [Criteria.WorstTerms(At(around).Values)];
        while (true)
        {
            AimedStep step = Solve(aim, new AimedModels(models, Scales.Length, Criteria, aim, guesses), around, radius, caution);
            int[] worst = Criteria.Terms > Criteria.Count ? Criteria.WorstTerms(At(step.Point).Values) : guesses[0];
            if (guesses.Count == MostGuesses || guesses.Exists(worst.SequenceEqual))
            {
                return step;
            }

            guesses.Add(worst);
        }
    }

    private AimedStep Solve(Aim aim, AimedModels aimed, double[] around, double radius, double caution)
    {
        double slope = Criteria.WorstTerms(Centre.Values).Select((term, k) => aim.Weights[k] * Scales[term]).Max();
        var merit = new Merit(LossFunction.For(Aggregate.Largest), aimed.Rows, Space.Limits)
        {
            Scales = Scales[Criteria.Terms..],
            Penalty = Penalty * slope,
        };
        var relaxation = new Relaxation(aimed, Space.Dimension, aimed.Outputs);
        (double[] values, StepBox box) = (Space.ValuesOf(around), Region.BoxAround(around, radius));
        Relaxed found = relaxation.At(merit, Region.StepTo(around));
        if (Space.Discrete.Length > 0)
        {
            var search = new BranchAndBound((within, start, enough) => relaxation.Solve(merit, within, start, enough), MostNodes)
            {
                Accepts = leaf => Space.Continuous.Length > 0 || Admit(Region.PointAt(leaf.Values, leaf.Solution.Step)) is not null,
            };
            ValueSet[] sets = Region.SetsWithin(radius + Region.Distance(Centre.Point, around), Places);
            (values, box, found) =
                search.Search(sets, box, found, double.PositiveInfinity) is [var best, ..] ? best : new(values, box, found);
        }

        found = Settle(merit, found);
        double[] multipliers = found.Multipliers is { } outer ? aimed.InnerMultipliers(outer).ToArray() : new double[Scales.Length];
        if (Space.Limits.Length > 0 && Space.Continuous.Length > 0)
        {
            double[] errors = models.ErrorsAt(found.Step);
            Merit inside = merit with { Margins = [.. Enumerable.Range(Criteria.Terms, Space.Limits.Length).Select(Margin)] };
            Relaxed safer = Settle(inside, found);
            found = merit.Violation(safer.Values) <= Math.Max(NearlyMet, merit.Violation(found.Values)) ? safer : found;

            double Margin(int i) => Math.Clamp(caution * errors[i], LeastMargin * Scales[i], MostMargin * Scales[i]) + (2 * Noise[i]);
        }

        return new(Region.PointAt(values, found.Step), multipliers);

        Relaxed Settle(Merit mild, Relaxed start) =>
            relaxation.Solve(mild, box, start) is var first && mild.Violation(first.Values) <= LeastMargin / 2
                ? first
                : relaxation.Solve(mild with { Penalty = SternPenalty * slope }, box, first);
    }
}
