namespace Gradless;

/// <summary>The share of parts that meet all their constraints, with a 95% interval, and the share that break each.</summary>
/// <param name="Yield">The share that pass. A part whose evaluation failed does not.</param>
/// <param name="Lower">The interval's lower end.</param>
/// <param name="Upper">Its upper end, which allows for failed evaluations having been good parts.</param>
/// <param name="Failing">For each constraint, the share that break it.</param>
/// <param name="Governing">For each constraint, the output that breaks it most, or comes nearest.</param>
internal sealed record YieldEstimate(double Yield, double Lower, double Upper, double[] Failing, int[] Governing)
{
    /// <summary>The number of parts that are drawn from the regressions.</summary>
    private const int Parts = 20_000;

    /// <summary>A regression's error at a constraint's edge is taken from this many parts that are nearest to the edge.</summary>
    private const int EdgeParts = 100;

    /// <summary>The interval moves each edge by this share of that error. Along an edge, errors of both signs largely cancel.</summary>
    private const double EdgeShift = 0.7;

    /// <summary>An output whose margin is this many times its whole range in the sample needs no regression.</summary>
    private const double Remote = 5;

    /// <summary>An error of this many of an output's standard deviations is no matter of shifting an edge a little.</summary>
    private const double GrossError = 0.5;

    private const double Z = StudentT.Normal;

    /// <summary>Whether it comes from the regressions, and not from counting the evaluations.</summary>
    public bool IsFromRegression { get; private init; }

    /// <summary>The constraints whose values never varied, so that only counting can say how often they might fail.</summary>
    public int[] Unvarying { get; private init; } = [];

    public double Width => Upper - Lower;

    /// <summary>Whether a regression missed some point grossly, so that its interval must take in that of the count.</summary>
    private bool MayJump { get; init; }

    /// <summary>Counts the even sample, or draws parts from its regressions, whichever gives the narrower interval.</summary>
    /// <param name="evidence">The evaluations.</param>
    /// <param name="constraints">The limits of the first outputs, in groups that each stand for one constraint.</param>
    public static YieldEstimate Of(Evidence evidence, Limit[][] constraints)
    {
        Output[] outputs = [.. constraints.SelectMany((limits, c) => limits.Select(limit => (c, limit)))
            .Select((each, j) =>
                new Output(j, each.c, each.limit, [.. evidence.Even.Concat(evidence.Other).Select(part => part.Values[j])]))];
        YieldEstimate counted = Count(outputs, evidence.Even.Count);
        YieldEstimate? drawn = evidence.Even.Count <= BoxRegression.MostPoints ? Draw(evidence, outputs, counted) : null;
        return drawn is null || !(drawn.Width < counted.Width) ? counted
            : drawn.MayJump ? drawn with { Lower = Math.Min(drawn.Lower, counted.Lower), Upper = Math.Max(drawn.Upper, counted.Upper) }
            : drawn;
    }

    /// <summary>How far a value lies inside its range; negative outside.</summary>
    public static double Margin(Limit limit, double value) => Math.Min(value - limit.Lower, limit.Upper - value) + (limit.Tolerance ?? 0);

    /// <summary>One end of Wilson's interval for a share that was seen in so many trials.</summary>
    private static double Wilson(double share, double trials, int side) => trials == 0 || share == (side + 1) / 2
        ? (side + 1) / 2
        : (share + (Z * Z / (2 * trials)) + (side * Z * Math.Sqrt((share * (1 - share) / trials) + (Z * Z / (4 * trials * trials)))))
            / (1 + (Z * Z / trials));

    private static YieldEstimate Count(Output[] outputs, int count)
    {
        double passed = Share(k => outputs.All(output => output.Margins[k] >= 0));
        double possible = Share(k => !outputs.Any(output => output.Margins[k] < 0));
        IGrouping<int, Output>[] groups = [.. outputs.GroupBy(output => output.Constraint)];
        return new(
            passed,
            Wilson(passed, count, -1),
            Wilson(possible, count, 1),
            [.. groups.Select(group => Share(k => group.Any(output => output.Margins[k] < 0)))],
            [.. groups.Select(group => group.MinBy(output => (-output.Margins.Count(margin => margin < 0), output.Room))!.Index)]);

        double Share(Func<int, bool> holds) => Enumerable.Range(0, count).Count(holds) / (double)count;
    }

    private static YieldEstimate? Draw(Evidence evidence, Output[] outputs, YieldEstimate counted)
    {
        Space space = evidence.Space;
        if (outputs.Any(output => output.Margins.Count(double.IsFinite) < space.Axes.Length + 2))
        {
            return null;
        }

        var sequence = new Halton(space.Axes.Length, seed: -2);
        double[][] parts = [.. Enumerable.Range(0, Parts).Select(k => space.Coordinates(space.PointAt(sequence[k])))];
        List<Sample> failures = [.. evidence.Even.Where(part => part.Values.Take(outputs.Length).Any(double.IsNaN))];
        bool mayJump = false;
        bool[] mayFail = new bool[Parts], mustFail = new bool[Parts];
        bool[][] fails = [.. counted.Failing.Select(_ => new bool[Parts])];
        foreach (Output output in outputs.Where(output => output.Room <= Remote))
        {
            BoxRegression regression = evidence.Regress(output.Index)!.Value.Regression;
            mayJump |= Vectors.MaxAbs(regression.Residuals) > GrossError;
            double[] margins = Array.ConvertAll(parts, part => Margin(output.Limit, regression.Mean(part)));
            double[] errors =
                [.. Enumerable.Range(0, Parts).OrderBy(k => Math.Abs(margins[k])).Take(EdgeParts).Select(k => regression.Error(parts[k]))];
            double shift = regression.IsConstant ? 0 : EdgeShift * Vectors.Norm(errors) / Math.Sqrt(EdgeParts);

            // An output that is cut off, as by max(0, y), has its largest errors along the kink, and all of one sign.
            shift = output.IsCutOff ? Math.Max(shift, regression.Scale * Vectors.MaxAbs(regression.Residuals)) : shift;
            for (int k = 0; k < Parts; k++)
            {
                fails[output.Constraint][k] |= margins[k] < 0;
                mayFail[k] |= margins[k] < shift;
                mustFail[k] |= margins[k] < -shift;
            }

            // A failed evaluation where the regression already sees a bad part is not counted twice.
            failures.RemoveAll(part => Margin(output.Limit, regression.Mean(space.Coordinates(part.Point))) < -shift);
        }

        int[] unvarying =
            [.. outputs.GroupBy(output => output.Constraint).Where(group => group.All(output => output.Range == 0))
                .Select(group => group.Key)];
        double count = evidence.Even.Count, lost = failures.Count / count, unseen = unvarying.Length > 0 ? Wilson(0, count, 1) : 0;
        bool hasLosses = lost > 0 || evidence.Other.Any(part => part.Values.Take(outputs.Length).Any(double.IsNaN));
        double lower = Wilson(Share(k => !mayFail[k]), Parts, -1) - Math.Max(unseen, hasLosses ? Wilson(lost, count, 1) : 0);
        double upper = Wilson(Share(k => !mustFail[k]), Parts, 1) + (unvarying.Any(c => fails[c][0]) ? unseen : 0);
        double yield = Share(k => !fails.Any(own => own[k])) - lost;
        return new(
            Math.Max(0, yield), Math.Max(0, lower), Math.Min(1, upper), [.. fails.Select(own => Share(k => own[k]))], counted.Governing)
        {
            IsFromRegression = true,
            Unvarying = unvarying,
            MayJump = mayJump,
        };

        static double Share(Func<int, bool> holds) => Enumerable.Range(0, Parts).Count(holds) / (double)Parts;
    }

    /// <summary>One limited output, with its values in the even sample and then at the other points.</summary>
    private sealed record Output(int Index, int Constraint, Limit Limit, double[] Values)
    {
        public double[] Margins { get; } = Array.ConvertAll(Values, value => Margin(Limit, value));

        public double Range { get; } =
            Values.Where(double.IsFinite).DefaultIfEmpty().Max() - Values.Where(double.IsFinite).DefaultIfEmpty().Min();

        /// <summary>Whether a tenth of the values, and three at least, are the same lowest or highest one.</summary>
        public bool IsCutOff => Values.Where(double.IsFinite).ToArray() is var finite && Range > 0
            && new[] { finite.Min(), finite.Max() }.Any(end => finite.Count(value => value == end) >= Math.Max(3, finite.Length / 10));

        /// <summary>The least margin in the sample, in units of the values' range.</summary>
        public double Room => Margins.Where(double.IsFinite).DefaultIfEmpty().Min() / Math.Max(Range, double.Epsilon);
    }
}
