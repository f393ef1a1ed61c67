namespace Gradless;

/// <summary>
/// A penalty or a kink that sets in abruptly stops each search short of it, so no secant pair tells the model that it is there. As in a
/// bundle method, the gradient at a rejected point supplies its normal, and the model gets the curvature of a barrier across it.
/// If that gradient does not explain the rise, the value has jumped: it is a wall.
/// </summary>
internal sealed class NullStep(Iterate iterate, DenseBfgs? model, LineSearch search, LocalNoise noise)
{
    /// <summary>Such a search may be a poor step on a smooth function. Once this many have come in a row, each counts.</summary>
    private const int SearchesToBegin = 3;

    /// <summary>The offset of the samples, as a share of the rejected step: they must stay on its side of the edge.</summary>
    private const double ShareOfStep = 1e-5;

    /// <summary>The next step should cover this share of the way to the rejected point, and at most half of what it would have.</summary>
    private const double ShareOfGap = 0.25, LeastStiffening = 2;

    /// <summary>A convex function rises by no more than its slope at the far end allows. This many times that is a jump.</summary>
    private const double LeastJump = 10;

    private readonly PointList points = new(iterate.Dimension);
    private readonly double[] normal = new double[model is null ? 0 : iterate.Dimension];
    private double stiffening = double.NaN, ceiling;
    private int streak;
    private bool hasBegun;

    /// <summary>Call once after each search.</summary>
    public bool IsDue(bool isWithinTolerance)
    {
        streak = model is not null && search.Rejected is not null && !isWithinTolerance && !noise.IsNoisy ? streak + 1 : 0;
        hasBegun |= streak >= SearchesToBegin;
        return hasBegun && streak > 0;
    }

    /// <summary>Samples the gradient at the rejected point. Call it before the iterate moves.</summary>
    public IEnumerable<PointSet> Steps()
    {
        LinePoint rejected = search.Rejected!.Value;
        InverseHessianFactor factor = model!.Factor;
        double[] offsets = new double[normal.Length];
        points.Clear();
        for (int j = 0; j < offsets.Length; j++)
        {
            double sign = factor.Room(j, 1) >= factor.Room(j, -1) ? 1 : -1;
            offsets[j] = sign * factor.OffsetFor(j, ShareOfStep * rejected.Step * model.DirectionLength);
            Span<double> point = points.Add();
            model.WriteStep(rejected.Step, point);
            Vectors.AddScaled(point, offsets[j], factor[j]);
            iterate.Region.Clamp(point);
        }

        yield return points;
        for (int j = 0; j < offsets.Length; j++)
        {
            normal[j] = ((points.Values[j] - rejected.Value) / offsets[j]) - model.Gradient[j];
        }

        double rise = rejected.Value - search.End.Value;
        double explained = (Vectors.Norm(normal) + Vectors.Norm(model.Gradient)) * rejected.Step * model.DirectionLength;
        ceiling = rise > LeastJump * explained ? search.End.Value + (rise / 2) : double.NaN;
        stiffening = Math.Max(1 / (ShareOfGap * (rejected.Step - search.End.Step)), LeastStiffening);
    }

    /// <summary>Passes on what the samples showed, if there were any. Call it once the step is recorded.</summary>
    public void Apply(HiddenConstraints hidden)
    {
        if (stiffening > 0 && double.IsNaN(ceiling))
        {
            model!.Stiffen(normal, stiffening);
        }
        else if (stiffening > 0)
        {
            hidden.Ceiling = ceiling;
        }

        stiffening = double.NaN;
    }
}
