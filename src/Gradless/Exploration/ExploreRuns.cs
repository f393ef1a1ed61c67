namespace Gradless;

/// <summary>Sets up each kind of exploration. Each gives its gateway, for a driver to answer, and the way to its result.</summary>
internal static class ExploreRuns
{
    /// <summary>An analysis ends once every total index is known to this, or the yield's interval is this wide.</summary>
    public const double SmallError = 0.02;

    /// <summary>The default budget of an analysis is this many points for each parameter of a plane.</summary>
    private const int PointsPerVariable = 50;

    /// <summary>A cheap function gets this many times the least sample, and is followed to errors that are as many times smaller.</summary>
    private const int Cheapness = 4;

    /// <summary>A yield's sample has one point from the tails after every so many parts, up to so many.</summary>
    private const int PartsPerProbe = 2, MostProbes = 16;

    /// <summary>The most points that an analysis will want.</summary>
    public static int SampleSize(ExploreOptions options, Space space) => options.Samples ?? options.MaxEvaluations
        ?? (options.IsCheap ? BoxRegression.MostPoints : Math.Min(PointsPerVariable * (space.Axes.Length + 1), BoxRegression.MostPoints));

    /// <summary>The points of a sweep. An even sample of one variable includes its bounds, which the sequence would not.</summary>
    public static IEnumerable<double[]> SweepPoints(ExploreOptions options) => options.Samples switch
    {
        null => Spaces.Combinations(options.Variables!),
        > 1 and int count when Spaces.Uniform(options.Variables!) is { Axes.Length: 1 } line =>
            Enumerable.Range(0, count).Select(k => line.PointAt([k / (count - 1.0)])).Distinct(SamePoint.Comparer),
        int count => Spaces.Uniform(options.Variables!).EvenSample().Take(count),
    };

    public static (Gateway Gateway, Func<ExploreResult> Result) Sweep(ExploreOptions options, int outputs)
    {
        double[] anchor = [.. options.Variables!.Select(variable => variable.Start)];
        var survey = new Survey(options, new Space(anchor, new Axis?[anchor.Length]), SweepPoints(options), outputs);
        return (survey.Gateway, () => new ExploreResult(survey));
    }

    public static IEnumerable<double[]> SensitivityPoints(ExploreOptions options)
    {
        Space space = Spaces.Uniform(options.Variables!);
        return space.EvenSample().Take(Math.Min(SampleSize(options, space), BoxRegression.MostPoints));
    }

    /// <param name="options">The options.</param>
    /// <param name="outputs">The number of values.</param>
    /// <param name="ranked">The values whose indices are wanted.</param>
    /// <param name="decisive">Those of them that must have small errors.</param>
    public static (Gateway Gateway, Func<SensitivityResult> Result) Sensitivity(
        ExploreOptions options, int outputs, IEnumerable<int> ranked, IEnumerable<int> decisive)
    {
        Space space = Spaces.Uniform(options.Variables!);
        int factor = options.IsCheap ? Cheapness : 1, least = Survey.StoppingRule.LeastFor(space);
        var rule =
            new Survey.StoppingRule((int)Math.Min(factor * least, space.Size), evidence => decisive.All(each => IsSettled(evidence, each)));
        var survey = new Survey(options, space, SensitivityPoints(options), outputs, options.Samples is null ? rule : null);
        return (survey.Gateway, () => new(survey, ranked.Select(output => Of(survey.Evidence(), output))));

        Sensitivity Of(Evidence evidence, int output) => Gradless.Sensitivity.Of(evidence, output, output == 0 ? options.Noise : null);

        // An output that has not varied yet gets twice the usual least sample in which to do so.
        bool IsSettled(Evidence evidence, int output) => Of(evidence, output) is var found && found.StandardDeviation == 0
            ? evidence.Even.Count >= 2 * least
            : found.TotalError.Max() <= SmallError / factor;
    }

    public static IEnumerable<double[]> TolerancePoints(ExploreOptions options, IReadOnlyList<Variation> variations)
    {
        Space space = SpaceOf(variations, options);
        int size = Math.Min(SampleSize(options, space), Survey.MostPoints);
        double[][] probes = [.. Probes(options, space)];
        return space.EvenSample().Chunk(PartsPerProbe).SelectMany((parts, k) => parts.Concat(probes.Skip(k).Take(1)))
            .Distinct(SamePoint.Comparer).Take(size);
    }

    /// <param name="options">The options, without bounds.</param>
    /// <param name="variations">Each variable's scatter.</param>
    /// <param name="constraints">The limits of the first outputs, in groups that each stand for one constraint.</param>
    /// <param name="outputs">The number of values.</param>
    public static (Gateway Gateway, Func<ToleranceResult> Result) Tolerance(
        ExploreOptions options, IReadOnlyList<Variation> variations, Limit[][] constraints, int outputs)
    {
        Space space = SpaceOf(variations, options);
        (Evidence? Of, YieldEstimate? Estimate) last = default;
        var rule = new Survey.StoppingRule(
            Survey.StoppingRule.LeastFor(space),
            evidence => Estimate(evidence) is var estimate && estimate.Width <= WidthWanted(estimate.Yield));
        var survey = new Survey(options, space, TolerancePoints(options, variations), outputs, options.Samples is null ? rule : null)
        {
            Probes = new(Probes(options, space), SamePoint.Comparer),
        };
        return (survey.Gateway, () => new(survey, Estimate(survey.Evidence()), Estimate(survey.Evidence()).Governing.Select(Cause)));

        YieldEstimate Estimate(Evidence evidence) =>
            (last = last.Of == evidence ? last : (evidence, YieldEstimate.Of(evidence, constraints))).Estimate!;

        // A sample that is large enough to be counted needs no large regression to name the causes.
        Sensitivity Cause(int output) => Gradless.Sensitivity.Of(
            survey.Evidence() is { Even.Count: > BoxRegression.MostPoints } large
                ? new Evidence(space, [.. large.Even.Take(SampleSize(new(), space))], [])
                : survey.Evidence(),
            output);

        // Near 100%, it is the size of the failing share that counts.
        static double WidthWanted(double yield) => Math.Clamp(1 - yield, SmallError / 10, SmallError);
    }

    /// <summary>A sample that is large enough to be counted needs none.</summary>
    private static IEnumerable<double[]> Probes(ExploreOptions options, Space space) =>
        space.WideSample(SampleSize(options, space) > BoxRegression.MostPoints ? 0 : MostProbes);

    private static Space SpaceOf(IReadOnlyList<Variation> variations, ExploreOptions options)
    {
        Require.NoNulls(variations, nameof(variations));
        Require.That(
            variations.Any(each => each.Axis is not null), nameof(variations), "exact throughout", "one variable at least must vary");
        return new([.. variations.Select(each => each.Nominal)], [.. variations.Select(each => each.Axis)])
        {
            Round = options.Grid is { } grid ? grid.Round : null,
        };
    }
}
