namespace Gradless;

/// <summary>
/// Looks between the directions of a two-sided frame. The frame alone cannot tell a minimum from a saddle or a narrow valley
/// that lies askew to it, and it reads a kink or noise as a steep bowl.
/// </summary>
internal sealed class SecondOrderCheck(Iterate iterate, BfgsModel model, DenseBfgs? dense, GradientSampler sampler, LocalNoise noise)
{
    /// <summary>Where a parabola rises by 1/64, a kink still rises by 1/8, and noise does not shrink at all.</summary>
    private const double Closer = 0.125;

    /// <summary>Where a parabola rises by 64, a kink rises by about 8. That shows through rounding, and when the kink is just beside the iterate.</summary>
    private const double Further = 8;

    /// <summary>Up to here, all the pairs cost little more than the blends that could spare them.</summary>
    private const int FewDirections = 4;

    private readonly PointList points = new(iterate.Dimension);
    private readonly double[] shares = new double[iterate.Dimension], move = new double[iterate.Dimension];
    private int[] along = [];
    private int inspections;

    /// <summary>Whether the values near the iterate behave like those of a smooth function.</summary>
    public bool IsSmooth { get; private set; }

    /// <summary>Whether the model is now known to match the Hessian, so that the gain it expects is all there is.</summary>
    public bool MatchesHessian { get; private set; }

    /// <summary>Whether the function hardly curves along some direction, as on a plateau.</summary>
    public bool HasFlatDirection { get; private set; }

    /// <summary>A direction of the model along which the function curves down; otherwise null.</summary>
    public int? WayDown { get; private set; }

    /// <summary>A long sum rounds by far more than its last place. That may not have been measured, and is no kink.</summary>
    private double Blur => Math.Max(noise.Level, LocalNoise.UsualRounding / 10 * Math.Abs(iterate.Value));

    /// <summary>Inspects the frame, and teaches the model all that both have shown.</summary>
    /// <param name="allowance">The most evaluations to spend on pairs of directions.</param>
    public IEnumerable<PointSet> Steps(long allowance)
    {
        along = [.. Enumerable.Range(0, iterate.Dimension).Where(j => dense?.IsActive(j) != true)];
        PairPoints? pairs = dense is null ? null : new PairPoints(iterate, dense.Factor, points);
        for (int index = 0; pairs is not null && index < Triangle.Count(along.Length); index++)
        {
            (int a, int b) = Triangle.PairAt(index);
            pairs.Pairs.Add((along[a], along[b]));
            (pairs.Offsets[along[a]], pairs.Offsets[along[b]]) = (sampler.Stencil[along[a]].First.Step, sampler.Stencil[along[b]].First.Step);
        }

        int directions = along.Length > 0 ? along.Length : iterate.Dimension;
        bool takesPairs = pairs is not null && along.Length <= FewDirections;
        points.Clear();

        // The shortest direction is the one that crosses a kink, if any does.
        int shortest = Enumerable.Range(0, iterate.Dimension).MinBy(j => model.Directions.Length(j, iterate.Scaling.InverseSizes) / Math.Sqrt(sampler.BelievedCurvature(j)));
        Blend near = AddCloser(shortest);
        Blend[] blends = [.. Enumerable.Range(0, takesPairs ? 1 : 3).Select(AddBlend)];
        Blend? far = AddFurther(shortest);
        PointSet asked = takesPairs && pairs is not null ? pairs : points;
        yield return asked;

        double[] rises = [.. asked.Values[..points.Count].ToArray().Select(value => value - iterate.Value)];
        IsSmooth = FitsParabola(rises[0], near.Linear + near.Quadratic, near) && FitsParabola(rises[1], rises[2], blends[0])
            && !(far?.Quadratic > 100 * Blur && rises[^1] - far?.Linear < 0.4 * far?.Quadratic);
        MatchesHessian = blends.Zip(rises[2..], (blend, rise) => IsExplained(rise, blend, directions)).All(explained => explained);
        if (!takesPairs && IsSmooth && !MatchesHessian && pairs?.Pairs.Count <= allowance)
        {
            takesPairs = true;
            points.Clear();
            yield return pairs;
        }

        Teach(takesPairs && IsSmooth ? pairs : null);
        inspections++;
    }

    /// <summary>
    /// Along a blend of n directions, the share of the rise that the diagonal does not explain is about 1/n
    /// of the size of all the off-diagonal terms together. If that size is well below 1, no eigenvalue is far from 1.
    /// </summary>
    private static bool IsExplained(double rise, Blend blend, int directions) =>
        Math.Abs(rise - blend.Linear - blend.Quadratic) * directions <= 0.5 * blend.Believed;

    /// <summary>Adds a point closer in than a direction's first sample, and returns the forecast for that sample.</summary>
    private Blend AddCloser(int j)
    {
        (double offset, double rise) = sampler.Stencil[j].First;
        model.Directions.Write(j, Closer * offset, points.Add());
        double linear = sampler.Stencil[j].Slope * offset;
        return new Blend(linear, rise - linear, sampler.BelievedCurvature(j) * offset * offset / 2);
    }

    /// <summary>Adds a point further out along a direction, if there is room for one.</summary>
    private Blend? AddFurther(int j)
    {
        double offset = Further * sampler.Stencil[j].First.Step;
        offset = model.Directions.Room(j, offset) >= 1 ? offset : -offset;
        if (model.Directions.Room(j, offset) < 1 || Math.Abs(offset) * model.Directions.Length(j, iterate.Scaling.InverseSizes) > VariableScaling.LongestProbe)
        {
            return null;
        }

        model.Directions.Write(j, offset, points.Add());
        return new Blend(sampler.Stencil[j].Slope * offset, sampler.Stencil[j].Curvature * offset * offset / 2, sampler.BelievedCurvature(j) * offset * offset / 2);
    }

    /// <summary>Adds a point that mixes all the directions, and after the first such point another one closer in.</summary>
    private Blend AddBlend(int number)
    {
        int n = iterate.Dimension;
        for (int j = 0; j < n; j++)
        {
            double draw = Scatter.Signed((((3 * inspections) + number) * n) + j);
            shares[j] = Math.Abs(draw) * (draw > 0 ? sampler.Stencil[j].First : sampler.Stencil[j].Second).Step / Math.Sqrt(n);
        }

        model.Directions.Combine(shares, move);
        double length = Math.Min(1.3, iterate.Room(move, 1)), linear = 0, quadratic = 0, believed = 0;
        for (int j = 0; j < n; j++)
        {
            double share = length * shares[j];
            linear += share * sampler.Stencil[j].Slope;
            quadratic += share * share * sampler.Stencil[j].Curvature / 2;
            believed += share * share * sampler.BelievedCurvature(j) / 2;
        }

        if (number == 0)
        {
            iterate.WriteMoved(points.Add(), Closer * length, move);
        }

        iterate.WriteMoved(points.Add(), length, move);
        return new Blend(linear, quadratic, believed);
    }

    /// <summary>Whether the rise at a point, and the one <see cref="Closer"/> in, suit a parabola. A failed point is no evidence of a kink.</summary>
    private bool FitsParabola(double near, double far, Blend blend)
    {
        double bend = far - blend.Linear, miss = near - (Closer * blend.Linear) - (Closer * Closer * bend);
        return !(Math.Abs(miss) > (0.06 * Math.Max(Math.Abs(bend), blend.Believed)) + (5 * Blur));
    }

    /// <summary>A direction's curvature as a share of what the model will take it for. One that surely curves down counts fully, however slightly it does.</summary>
    private double ShareOfBelieved(int j) => sampler.Stencil[j].Bend < -10 * noise.Level ? -1 : sampler.Stencil[j].Curvature / sampler.BelievedCurvature(j);

    private double[][] ReadHessian(PairPoints pairs, double[] diagonal)
    {
        double[][] hessian = [.. along.Select(_ => new double[along.Length])];
        for (int a = 0; a < along.Length; a++)
        {
            hessian[a][a] = Math.Clamp(diagonal[along[a]], -1, 1);
            for (int b = 0; b < a; b++)
            {
                double difference = pairs.MixedDifference(Triangle.IndexOf(a, b), iterate.Value, sampler.Stencil);
                double term = difference / pairs.Offsets[along[a]] / pairs.Offsets[along[b]] / Math.Sqrt(sampler.BelievedCurvature(along[a]) * sampler.BelievedCurvature(along[b]));
                hessian[a][b] = hessian[b][a] = Math.Abs(difference) > 3 * noise.Level ? Math.Clamp(term, -1e6, 1e6) : 0;
            }
        }

        return hessian;
    }

    private void Teach(PairPoints? pairs)
    {
        double[] curvatures = [.. Enumerable.Range(0, iterate.Dimension).Select(ShareOfBelieved)];
        double[][] hessian = pairs is null ? [] : ReadHessian(pairs, curvatures);
        double error = Math.Clamp(4 * noise.Level / sampler.Radius / sampler.Radius, 1e-6, 0.1);
        if (pairs is not null || curvatures.Min() < 0)
        {
            // Learning from the step would turn the directions away from those that were measured.
            model.DropStep();
        }

        sampler.UpdateModel();
        if (pairs is not null && dense is not null)
        {
            MatchesHessian = true;
            dense.Diagonalise(along, hessian, error);
            for (int a = 0; a < hessian.Length; a++)
            {
                curvatures[along[a]] = hessian[a][a];
            }
        }

        double lowest = curvatures.Min();
        HasFlatDirection = lowest < 0.01;
        WayDown = lowest < -2 * error ? Array.IndexOf(curvatures, lowest) : null;
    }

    /// <summary>The frame's forecast of the rise along a blend, and that rise if every curvature were as the model will believe.</summary>
    private readonly record struct Blend(double Linear, double Quadratic, double Believed);
}
