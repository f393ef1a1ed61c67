namespace Gradless;

/// <summary>
/// Looks further along directions that are level at the centre. A product of three variables is level at the origin, and so is a fit
/// whose columns agree to more digits than differences have, yet neither is at a minimum.
/// </summary>
internal sealed class LevelDirections(LocalModel model)
{
    /// <summary>The length of each move, in sizes.</summary>
    private const double Length = 0.3;

    /// <summary>A valley is straight if such a move changes the residuals by less than this share of what its variables would alone.</summary>
    private const double Straightness = 1e-6;

    /// <summary>It still falls if the cosine between that change and the residuals is above this.</summary>
    private const double LeastCosine = 0.03;

    public bool HasFoundLower { get; private set; }

    /// <summary>Set if the centre is no minimum, though no step can show it.</summary>
    public Verdict? Verdict { get; private set; }

    public IEnumerable<PointSet> Steps(double[][] level)
    {
        double[] mixture = new double[model.Dimension];
        for (int k = 0; k < level.Length; k++)
        {
            Vectors.AddScaled(mixture, Length * (1 + (Scatter.Signed(k) / 2)) / Math.Sqrt(level.Length), level[k]);
        }

        bool isFit = model.Merit.Loss.IsQuadratic && model.Merit.Limits.Length == 0 && !model.Thresholds.IsNoisy;
        double[][] steps = [mixture, [.. mixture.Select(entry => -entry)], .. level.Skip(isFit ? 1 : level.Length).Select(each => each.Select(entry => Length * entry).ToArray())];
        foreach (PointSet points in model.Samples.Evaluate([.. steps.Select(step => model.Domain.PointAt(model.Centre.Point, step))]))
        {
            yield return points;
        }

        double lower = model.Merit.Of(model.Centre.Values) - model.Thresholds.Significant;
        HasFoundLower = model.Samples.Answers.Any(sample => sample is not null && model.Merit.Of(sample.Values) < lower);
        if (isFit && StillFalls(level))
        {
            Verdict = new(Cause.NarrowValley);
        }
    }

    /// <summary>Whether the residuals change along the valley, beyond rounding, in a way that no other direction could undo.</summary>
    private bool StillFalls(double[][] level)
    {
        (int n, int terms) = (model.Dimension, model.Merit.Terms);
        Matrix directions = new(0, n), columns = new(0, terms), triangle = new();
        Array.ForEach([.. level, .. Enumerable.Range(0, n).Select(j => Enumerable.Range(0, n).Select(k => j == k ? 1.0 : 0).ToArray())], each => each.CopyTo(directions.AddRow()));
        GramSchmidt.Orthonormalise(directions, triangle);
        foreach (int k in Enumerable.Range(level.Length, n).Where(k => triangle[k, k] > Straightness))
        {
            model.Surrogate.Models.Gradients.AddRowsTo(columns.AddRow(), directions[k]);
        }

        int known = columns.RowCount;
        double straight = Straightness * Vectors.Norm(model.Surrogate.Slopes), misfit = model.Merit.NormOfTerms(model.Centre.Values);
        foreach (Sample sample in model.Samples.Answers.OfType<Sample>().Where(each => Merit.Distance(each.Values, model.Centre.Values, ..) < straight))
        {
            Vectors.Combine(columns.AddRow(), sample.Values, -1, model.Centre.Values);
        }

        GramSchmidt.Orthonormalise(columns, triangle);
        double rounding = model.Surrogate.Resolution(model.Centre) / 100;
        return misfit > 100 * rounding && Enumerable.Range(known, columns.RowCount - known).Any(
            k => triangle[k, k] > rounding && Math.Abs(Vectors.Dot(columns[k], model.Centre.Values)) > LeastCosine * misfit);
    }
}
