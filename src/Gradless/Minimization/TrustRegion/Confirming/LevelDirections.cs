namespace Gradless;

/// <summary>
/// Looks further along directions that are level at the centre. A product of three variables is level at the origin, and so is a fit
/// whose columns agree to more digits than short differences have, yet neither is at a minimum.
/// </summary>
internal sealed class LevelDirections(LocalModel model)
{
    /// <summary>A long difference is straight if it is within this share of what the tangent says.</summary>
    private const double Straightness = 1e-3;

    /// <summary>A valley still falls if the cosine between the residuals and their change along it is above this.</summary>
    private const double LeastCosine = 0.03;

    public bool HasFoundLower { get; private set; }

    /// <summary>Set if the centre is no minimum, though no step can show it.</summary>
    public Verdict? Verdict { get; private set; }

    private Sample Centre => model.Centre;

    public IEnumerable<PointSet> Steps(double[][] level)
    {
        double[] mixture = new double[model.Dimension], slopes = model.Surrogate.Slopes;
        for (int k = 0; k < level.Length; k++)
        {
            Vectors.AddScaled(mixture, Bowl.LongStep * (1 + (Scatter.Signed(k) / 2)) / Math.Sqrt(level.Length), level[k]);
        }

        foreach (PointSet points in Evaluate([mixture, Vectors.Times(-1, mixture)]))
        {
            yield return points;
        }

        double lower = model.Merit.Of(Centre.Values) - model.Thresholds.Significant;
        HasFoundLower = model.Samples.Answers.Any(sample => sample is not null && model.Merit.Of(sample.Values) < lower);
        if (model.Merit is not { Loss.IsQuadratic: true, Limits: [] } || model.Thresholds.IsNoisy || !model.Samples.Answers.All(IsStraight))
        {
            yield break;
        }

        // The valley is straight. A difference as long as the largest term has all the digits that doubles can give.
        double terms = slopes.Select((slope, j) => slope * Math.Abs(Centre.Point[j]) / model.Domain.Sizes[j]).Sum();
        int[] moving = [.. Enumerable.Range(0, slopes.Length).Where(j => level.Any(each => Math.Abs(each[j]) > Thresholds.TinyStep) && slopes[j] > 0)];
        foreach (PointSet points in Evaluate(moving.Select(j => slopes.Select((slope, k) => k == j ? terms / slope : 0).ToArray())))
        {
            yield return points;
        }

        Matrix columns = new(0, model.Merit.Terms), triangle = new();
        foreach (Sample? sample in model.Samples.Answers.Where(IsStraight))
        {
            Vectors.Combine(columns.AddRow(), sample!.Values, -1, Centre.Values);
        }

        GramSchmidt.Orthonormalise(columns, triangle);
        double rounding = Vanishing.Rounding * terms, misfit = Vectors.Norm(Centre.Values);
        bool Falls(int k) => triangle[k, k] > rounding / 10 && Math.Abs(Vectors.Dot(columns[k], Centre.Values)) > (LeastCosine * misfit) + rounding;
        Verdict = !HasFoundLower && Enumerable.Range(0, columns.RowCount).Any(Falls) ? new(Cause.NarrowValley) : null;
    }

    private IEnumerable<PointSet> Evaluate(IEnumerable<double[]> steps) =>
        model.Samples.Evaluate([.. steps.Select(step => model.Domain.PointAt(Centre.Point, step))]);

    private bool IsStraight(Sample? sample)
    {
        double[] step = model.Domain.StepBetween(Centre.Point, sample?.Point ?? Centre.Point), tangent = [.. Centre.Values];
        model.Surrogate.Models.Gradients.AddRowsTo(tangent, step);
        return sample is not null && Merit.Distance(sample.Values, tangent, ..) < Straightness * Vectors.MaxWeighted(step, model.Surrogate.Slopes);
    }
}
