using static System.FormattableString;

namespace Gradless;

/// <summary>
/// The errors of a fit that <see cref="SparseDescent"/> has solved. They come from the Jacobian that confirmed the minimum,
/// for no further evaluations, unless blocks of rows are weighted by their own scatter and so must be fitted again.
/// </summary>
internal sealed class SparseAnalysis(DescentEnd end, AnalysisContext context, FitRows rows, FitOptions options, LevenbergMarquardt solved)
    : ErrorAnalysis(end, context)
{
    /// <summary>Weights have settled once no scatter changes by more than this share. Its own error is far larger.</summary>
    private const double SameWeights = 1e-3;

    /// <summary>Each descent is followed by many reweightings of its linear model, and each of those gains about a digit.</summary>
    private const int MostDescents = 8, MostReweightings = 30;

    private readonly BlockBalance? balance = rows.NeedsBalance ? new(rows) : null;
    private LevenbergMarquardt loop = solved;
    private bool isBalanced = !rows.NeedsBalance;

    public override bool HasAnswer => isBalanced;

    private SparseJacobian Jacobian => loop.Sampler.Jacobian;

    private double[] Residuals => loop.Centre.Values;

    private double[] ColumnErrors => Array.ConvertAll(loop.Sampler.Searches, search => search.Best is null ? 0 : search.Error);

    private bool[] OnBounds => [.. Enumerable.Range(0, Problem.Dimension).Select(IsOnBound)];

    /// <summary>
    /// The analysis of a fit, if the sparse method has solved it. A profile needs the dense one, and so do the errors
    /// of counts with empty bins where the fit is small enough.
    /// </summary>
    public static ErrorAnalysis? For(DescentEnd end, AnalysisContext context, FitRows rows, FitOptions options) =>
        end.Descent is SparseDescent { Solved: { } loop } && loop.Centre.Point.SequenceEqual(end.Sample.Point) && !options.Profile
        && (rows.Baseline == 0 || end.Problem.Dimension > SparseDescent.MostForGeneral)
            ? new SparseAnalysis(end, context, rows, options, loop)
            : null;

    public override IEnumerable<PointSet> Steps()
    {
        for (int descents = 0; !isBalanced; descents++)
        {
            double[] changes = Reweighted();
            isBalanced = Array.TrueForAll(changes, change => Math.Abs(change - 1) <= SameWeights);
            if (isBalanced || descents == MostDescents)
            {
                break;
            }

            double[] values = [.. Residuals];
            balance!.Multiply(values, changes);
            Vectors.Multiply(balance.Factors, balance.Factors, changes);
            DescentProblem weighted = Problem with { Start = new(loop.Centre.Point, values), Noise = null, ValueTolerance = null };
            var descent = new SparseDescent(weighted, general: null);
            foreach (PointSet points in balance.Around(descent.Steps(), rows.Terms))
            {
                yield return points;
            }

            if (descent.Solved is null)
            {
                End.Verdict = descent.Verdict!;
                yield break;
            }

            (loop, End.Sample) = (descent.Solved, balance.Unweighted(descent.Solved.Centre));
        }

        Found.Factors = balance?.Factors;
        if (isBalanced && options.Errors)
        {
            Quote();
        }
    }

    private void Quote()
    {
        double k = rows.Loss == Loss.Huber ? Problem.Roles.HuberThreshold : double.PositiveInfinity;
        double[] pulls = Array.ConvertAll(Residuals, residual => Math.Clamp(residual, -k, k));
        double[] weights = [.. Residuals.Select((residual, i) => Math.Abs(residual) > k ? 0
            : rows.Loss == Loss.Poisson && i < rows.Count ? CountInformation.PlainWeight(rows.Data![i], residual)
            : 1)];
        double inside = 1 - ((double)weights.Count(weight => weight == 0) / rows.Counted);
        Vectors.Multiply(weights, weights, weights);
        ArrowMatrix gram = Gram(weights);
        var covariance = new SparseCovariance(gram, OnBounds, ColumnErrors, Problem.Checkpoint);
        int degrees = rows.Counted - covariance.Rank;
        double[] ofBlocks = balance is null ? [degrees] : [.. rows.Blocks.Select(block => DegreesOf(block, covariance, weights))];
        double noise = Vectors.Dot(loop.Sampler.Noise, loop.Sampler.Noise) / rows.Terms;
        double scatter = Vectors.Dot(pulls, pulls) / degrees * Linearization.HuberFactor(inside, covariance.Rank, rows.Counted);

        // A parameter's variance has at least the degrees of freedom of the poorest block.
        ErrorScale scale = rows.IsAbsolute ? ErrorScale.Known with { Variance = 1 + (End.Verdict.Cause == Cause.Noise ? noise : 0) }
            : new(balance is null ? scatter : 1, [Math.Max(ofBlocks.Min(), BlockBalance.LeastDegrees)]);
        Found.DegreesOfFreedom = degrees;
        if (!rows.IsAbsolute && !(ofBlocks.Min() >= BlockBalance.LeastDegrees && double.IsFinite(scale.Variance)))
        {
            int starved = Array.IndexOf(ofBlocks, ofBlocks.Min());
            string data = rows.Blocks.Length > 1 ? Invariant($"{options.Words.Block} {starved + 1}") : "the fit";
            Found.Withhold($"there are too few data in {data} to show their scatter, and no sigma is given");
            return;
        }

        bool[] pressed = Pressed(gram, Jacobian.TransposeTimes(pulls), scale);
        covariance = pressed.SequenceEqual(OnBounds) ? covariance : new(gram, pressed, ColumnErrors, Problem.Checkpoint);
        Found.Determined = covariance.Rank + pressed.Count(isHeld => isHeld) - LeverageOf(rows.Count, rows.Terms, covariance, weights);
        Record(covariance, [.. Enumerable.Range(0, Problem.Dimension)], scale);
        Found.Outputs = Context.OutputsAt(End.Sample.Point);
        Found.Propagation = Propagate(covariance, scale);
        bool[] isMoved = new bool[rows.Terms];
        for (int j = 0; j < Problem.Dimension; j++)
        {
            for (int place = 0; place < Jacobian.Columns[j].Length; place++)
            {
                isMoved[Jacobian.RowsOf(j)[place]] |= Jacobian.Columns[j][place] != 0;
            }
        }

        Found.Warnings.AddRange(FitWarnings.Of(rows, (Residuals, degrees, scale.Variance), row => isMoved[row], Found, options.Words));
        if (rows.Baseline > 0)
        {
            Found.Warnings.Add("Some bins are empty. In a fit this large, the errors that rest on few counts may be too small.");
        }
    }

    /// <summary>The bounds that the data press against firmly, as <see cref="Edges"/> defines that.</summary>
    private bool[] Pressed(ArrowMatrix gram, double[] gradient, ErrorScale scale)
    {
        bool[] onBounds = OnBounds, held = new bool[onBounds.Length];
        double reach = Edges.Firmly * scale.Quantile([]) * Math.Sqrt(scale.Variance);
        for (bool grew = true; grew && !held.SequenceEqual(onBounds);)
        {
            var free = new SparseCovariance(gram, [.. held], ColumnErrors, Problem.Checkpoint);
            double[] step = free.NewtonStep(gradient);
            int[] firm =
                [.. Enumerable.Range(0, held.Length).Where(j => onBounds[j] && !held[j] && Beyond(j, step[j]) > reach * free.Deviation(j))];
            Array.ForEach(firm, j => held[j] = true);
            grew = firm.Length > 0;
        }

        return held;

        double Beyond(int j, double move) => Problem.Upper[j] - End.Sample.Point[j] < End.Sample.Point[j] - Problem.Lower[j] ? move : -move;
    }

    /// <summary>The factors that give each block a variance of 1 in the linear model, as <see cref="BlockBalance"/> defines them.</summary>
    private double[] Reweighted()
    {
        double[] factors = [.. rows.Blocks.Select(_ => 1.0)];
        for (int iteration = 0; iteration < MostReweightings; iteration++)
        {
            double[] weights = [.. Residuals.Select(_ => 1.0)];
            balance!.Multiply(weights, [.. factors.Select(factor => factor * factor)]);
            var covariance = new SparseCovariance(Gram(weights), OnBounds, ColumnErrors, Problem.Checkpoint);
            double[] after = Jacobian.Times(covariance.NewtonStep(Jacobian.TransposeTimes([.. Residuals.Zip(weights, (r, w) => r * w)])));
            Vectors.AddScaled(after, 1, Residuals);
            double[] next = [.. rows.Blocks.Select((block, b) =>
                DegreesOf(block, covariance, weights) is >= BlockBalance.LeastDegrees and < double.PositiveInfinity and var degrees
                && Math.Max(Vectors.Norm(block.Of(after)), LeastLength(block)) is > 0 and var length
                    ? Math.Sqrt(degrees) / length
                    : factors[b])];
            bool isSettled = next.Zip(factors).All(each => Math.Abs((each.First / each.Second) - 1) <= SameWeights * SameWeights);
            factors = next;
            if (isSettled)
            {
                break;
            }
        }

        return factors;

        double LeastLength(FitRows.Block block) => Significance.Clear * Vectors.Norm(block.Of(loop.Sampler.Rounded));
    }

    private double DegreesOf(FitRows.Block block, SparseCovariance covariance, double[] weights) =>
        block.HasSigma ? double.PositiveInfinity : block.Counted - LeverageOf(block.Start, block.Start + block.Rows, covariance, weights);

    private double LeverageOf(int from, int to, SparseCovariance covariance, double[] weights) =>
        from == to ? 0 : covariance.Leverage(Gram([.. weights.Select((w, i) => i >= from && i < to ? w : 0)]));

    private ArrowMatrix Gram(double[] weights) => Jacobian.Gram(weights, 0, Problem.Checkpoint);

    /// <summary>A frame moves a variable of every group, so an output's change belongs to the one of its own group.</summary>
    private Propagation Propagate(SparseCovariance covariance, ErrorScale scale)
    {
        (double[] centre, Grouping? grouping, double[] sizes) = (loop.Linearised!.Point, Problem.Grouping, loop.Sizes);
        (Probe First, Probe Second)[] probes =
            [.. loop.Sampler.Searches.Select((search, j) => search.Best is null ? (Beside(j, 1), Beside(j, 2)) : search.BestProbes)];
        Dictionary<double[], double[]?> outputsAt = probes.SelectMany(pair => (double[][])[pair.First.Point, pair.Second.Point])
            .Append(centre).Distinct().ToDictionary(point => point, point => Context.OutputsAt(point));
        double[] outputs = outputsAt[centre] ?? Context.Log!.Unknown, whole = Context.Whole.Expand(centre);
        int[] parameters = [.. probes.Select((_, j) => ParameterOf(j))];
        return new(covariance, scale, whole, outputs, () => [.. parameters.Select(PairOf)]);

        AxisPair PairOf(int parameter, int j) => new(parameter, sizes[j], Side(j, probes[j].First), Side(j, probes[j].Second));

        // A variable without a slope is undetermined. Its probes only show whether a quantity depends on it.
        Probe Beside(int j, int steps) => new(centre, steps * FitJacobian.ExactStep * sizes[j], null);

        (double, double[]?) Side(int j, Probe probe)
        {
            int group = grouping?.OfVariable[j] ?? Grouping.Shared;
            double[]? seen = outputsAt[probe.Point];
            return (centre[j] + probe.Offset, seen is null or [] || group == Grouping.Shared ? seen
                : grouping!.OfOutput?.Select((owner, k) => owner == group ? seen[k] : outputs[k]).ToArray());
        }
    }
}
