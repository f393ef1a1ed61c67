namespace Gradless;

/// <summary>What the values around a point that seems a minimum are like.</summary>
internal enum LocalShape
{
    /// <summary>They were not examined, or too many of them failed.</summary>
    Unknown,

    /// <summary>Those of a parabola whose Hessian the model now has, at least roughly.</summary>
    Regular,

    /// <summary>Along some direction they curve far less than the model said. It has been corrected, and may now find a step.</summary>
    Softer,

    /// <summary>Along some direction they have no curvature: a plateau, a level valley, or a minimum of higher order.</summary>
    Singular,

    /// <summary>Those of a kink, a jump or unknown noise.</summary>
    Rough,
}

/// <summary>
/// Looks between the directions of a two-sided frame. The frame alone cannot tell a minimum from a saddle or a narrow valley
/// that lies askew to it, and it reads a kink or noise as a steep bowl.
/// </summary>
internal sealed class SecondOrderCheck(Iterate iterate, BfgsModel model, DenseBfgs? dense, GradientSampler sampler, LocalNoise noise)
{
    /// <summary>Closer in, a parabola rises by 1/64 and a kink by 1/8. Further out they rise by 64 and 8, and a quartic by 4096.</summary>
    private const double Closer = 0.125, Further = 8;

    /// <summary>The error allowed closer in, as a share of the frame's rise: half the difference between a kink and a parabola.</summary>
    private const double MostMisfit = 0.06;

    /// <summary>
    /// Further out, a rise below the first multiple of the parabola's is a kink's, and one above the second is a quartic's.
    /// </summary>
    private const double LeastFarRise = 0.4, MostFarRise = 3;

    /// <summary>The parabola's rise there must be this many times the noise to be compared.</summary>
    private const double LeastFarSignal = 100;

    /// <summary>Up to this many directions, all their pairs cost little more than the mixtures that could spare them.</summary>
    private const int FewDirections = 4, Mixtures = 3;

    /// <summary>A curvature below this share of the model's is too poorly measured to be trusted.</summary>
    private const double LeastCurvature = 0.03;

    /// <summary>Below this share, the softest direction is probed further out, as well as the longest.</summary>
    private const double SoftCurvature = 0.5;

    /// <summary>That probe goes this many times as far as the model's step, and at most this share of the sizes.</summary>
    private const double StepsFurther = 8, FarthestProbe = 0.5;

    /// <summary>The relative error that is assumed in a Hessian from pairs.</summary>
    private const double ErrorOfPairs = 0.003;

    /// <summary>Rounding that has not been measured may be this many times a double's.</summary>
    private const double LeastBend = 300;

    /// <summary>The range of the error that is assumed in an eigenvalue.</summary>
    private const double LeastError = 1e-6, MostError = 0.1;

    private readonly int n = iterate.Dimension;
    private readonly PointList points = new(iterate.Dimension);
    private readonly List<Forecast> forecasts = [];
    private readonly double[] shares = new double[iterate.Dimension], move = new double[iterate.Dimension];
    private int checks, softest;

    public LocalShape Shape { get; private set; }

    /// <summary>Whether the model is now known to match the Hessian, so that the reduction it predicts is all there is.</summary>
    public bool MatchesHessian { get; private set; }

    /// <summary>The relative error that the model's Hessian may still put into a Newton step.</summary>
    public double Mismatch { get; private set; }

    /// <summary>How many independent directions had too little curvature to trust.</summary>
    public int FlatDirections { get; private set; }

    /// <summary>A direction of the model along which the function curves down; otherwise null.</summary>
    public int? NegativeCurvature { get; private set; }

    /// <summary>A long sum rounds by far more than its last place. That may not have been measured, and is no kink.</summary>
    private double Error =>
        Math.Max(Math.Max(noise.Level, sampler.ErrorOfRoundedVariables), LocalNoise.UsualRounding / 10 * Math.Abs(iterate.Value));

    /// <summary>The noise in a curvature: a mixed difference has four values.</summary>
    private double CurvatureNoise => 4 * noise.Level / sampler.Radius / sampler.Radius;

    private double EigenvalueError => Math.Clamp(CurvatureNoise, LeastError, MostError);

    private Stencil Frame => sampler.Stencil;

    /// <summary>Examines the frame, and updates the model with all that both have shown.</summary>
    /// <param name="allowance">The most evaluations to spend on pairs of directions.</param>
    public IEnumerable<PointSet> Steps(long allowance)
    {
        int[] free = [.. Enumerable.Range(0, n).Where(j => !IsHeld(j))], unbound = [.. free.Where(j => dense?.IsActive(j) != true)];
        PairPoints? pairs = dense is null ? null : AllPairs(unbound, dense.Factor);
        bool takesPairs = pairs is not null && unbound.Length <= FewDirections;
        points.Clear();
        forecasts.Clear();

        // The shortest direction crosses a kink if any does.
        int shortest = Enumerable.Range(0, n).MinBy(Length);
        int far = AddAlong(shortest, Further);
        int[] mixed = [.. Enumerable.Range(0, takesPairs ? 1 : Mixtures).Select(number => AddMixture(number, 1))];
        int nearMixed = AddMixture(0, Closer);
        PointSet asked = takesPairs ? pairs! : points;
        yield return asked;

        // What is left of each rise once the slope's part is taken off.
        double[] bends = [.. forecasts.Select((forecast, index) => asked.Values[index] - iterate.Value - forecast.Linear)];
        bool isSmooth = FitsCloser(bends[nearMixed], Closer * Closer * bends[mixed[0]], forecasts[nearMixed])
            && !(forecasts[far].Quadratic > LeastFarSignal * Error && bends[far] < LeastFarRise * forecasts[far].Quadratic);

        // Along a mixture of m directions, the share of the rise that the diagonal does not explain is about 1/m of the norm of
        // the off-diagonal terms. If that norm is below ½, no eigenvalue is far from 1.
        Mismatch = Math.Max(unbound.Length, 1) * mixed.Max(k => Math.Abs(bends[k] - forecasts[k].Quadratic) / forecasts[k].Believed);
        MatchesHessian = 2 * Mismatch <= 1;
        if (!takesPairs && isSmooth && !MatchesHessian && pairs?.Pairs.Count <= allowance)
        {
            takesPairs = true;
            points.Clear();
            yield return pairs;
        }

        // A pair that failed leaves a term unknown, and so does a variable that may leave its bound. Only the mixtures can then vouch.
        bool hasFailedPair = takesPairs && isSmooth && pairs!.Values[points.Count..].Contains(double.NaN);
        bool hasAllPairs = takesPairs && isSmooth && !hasFailedPair && unbound.Length == free.Length;
        MatchesHessian |= hasAllPairs;
        bool isSofter = free.Any(j => Math.Abs(Frame[j].Curvature) < LeastCurvature);
        double lowest = UpdateModel(takesPairs && isSmooth ? pairs : null, unbound, isSmooth);
        Mismatch = Math.Min(1, (hasAllPairs ? ErrorOfPairs : Mismatch) + CurvatureNoise) / Math.Clamp(lowest, LeastCurvature, 1);
        Shape = !isSmooth ? LocalShape.Rough
            : lowest <= EigenvalueError && lowest < LeastCurvature ? LocalShape.Singular
            : isSofter || lowest < Math.Max(LeastCurvature, EigenvalueError) ? LocalShape.Softer
            : hasFailedPair && !MatchesHessian ? LocalShape.Unknown
            : LocalShape.Regular;
        checks++;
        if (Shape == LocalShape.Regular && free.Length > 0)
        {
            int longest = free.MaxBy(j => model.Directions.Length(j, iterate.Scaling.InverseMagnitudes));
            int[] along = lowest < SoftCurvature && softest != longest ? [longest, softest] : [longest];
            model.Propose();
            double[] offsets = ListFarProbes(along, Math.Max(Further * sampler.Radius, StepsFurther * model.DirectionLength));
            yield return points;
            ReadFarProbes(along, offsets);
        }
    }

    private double[] ListFarProbes(int[] along, double reach)
    {
        double[] offsets = [.. along.Select(j => Within(j, Math.Min(reach, FarthestProbe / model.Directions.ShareOfSize(j))))];
        points.Clear();
        for (int k = 0; k < along.Length; k++)
        {
            model.Directions.Write(along[k], offsets[k], points.Add());
        }

        return offsets;
    }

    /// <summary>
    /// Across a curved valley, or at a minimum of higher order, the curvature that a frame sees does not hold further out.
    /// </summary>
    private void ReadFarProbes(int[] along, double[] offsets)
    {
        for (int k = 0; k < along.Length; k++)
        {
            (int j, double offset) = (along[k], offsets[k]);
            double bend = points.Values[k] - iterate.Value - (model.Gradient[j] * offset), expected = offset * offset / 2;
            Shape = bend > (MostFarRise * expected) + (LeastFarSignal * Error) ? LocalShape.Singular
                : bend < (LeastFarRise * expected) - (Significance.Clear * Error) ? LocalShape.Softer
                : Shape;
        }
    }

    /// <summary>Whether a clear slope holds a direction against a bound, so that its curvature does not matter.</summary>
    private bool IsHeld(int j) =>
        model.Directions.Room(j, -Frame[j].Slope) <= 0 && Frame[j].LinearChange > Math.Abs(Frame[j].Bend) + (Significance.Clear * Error);

    private double Length(int j) => model.Directions.ShareOfSize(j) / Math.Sqrt(sampler.BelievedCurvature(j));

    private PairPoints AllPairs(int[] along, InverseHessianFactor factor)
    {
        var pairs = new PairPoints(iterate, factor, points);
        for (int a = 0; a < along.Length; a++)
        {
            pairs.Offsets[along[a]] = Frame[along[a]].First.Step;
            pairs.Pairs.AddRange(along[..a].Select(other => (along[a], other)));
        }

        return pairs;
    }

    /// <summary>The offset, or its mirror image if that has more room, cut to fit the bounds.</summary>
    private double Within(int j, double offset)
    {
        double room = Math.Min(1, model.Directions.Room(j, offset)), otherRoom = Math.Min(1, model.Directions.Room(j, -offset));
        return offset * (room >= otherRoom ? room : -otherRoom);
    }

    /// <summary>Adds a point at a multiple of a direction's first offset, on a side with room, and returns its index.</summary>
    private int AddAlong(int j, double multiple)
    {
        double offset = Within(j, multiple * Frame[j].First.Step);
        model.Directions.Write(j, offset, points.Add());
        forecasts.Add(ForecastAlong(j, offset));
        return forecasts.Count - 1;
    }

    /// <summary>Adds a point that mixes all the directions, about as far out as the frame, and returns its index.</summary>
    private int AddMixture(int number, double multiple)
    {
        const double Stretch = 1.3;
        for (int j = 0; j < n; j++)
        {
            double draw = Scatter.Signed((((Mixtures * checks) + number) * n) + j);
            shares[j] = Math.Abs(draw) * (draw > 0 ? Frame[j].First : Frame[j].Second).Step / Math.Sqrt(n);
        }

        model.Directions.Combine(shares, move);
        double length = multiple * Math.Min(Stretch, iterate.Room(move, 1));
        iterate.WriteMoved(points.Add(), length, move);
        (double linear, double quadratic, double believed) = (0, 0, 0);
        for (int j = 0; j < n; j++)
        {
            Forecast part = ForecastAlong(j, length * shares[j]);
            (linear, quadratic, believed) = (linear + part.Linear, quadratic + part.Quadratic, believed + part.Believed);
        }

        forecasts.Add(new Forecast(linear, quadratic, believed));
        return forecasts.Count - 1;
    }

    private Forecast ForecastAlong(int j, double offset) =>
        new(Frame[j].Slope * offset, Frame[j].Curvature * offset * offset / 2, sampler.BelievedCurvature(j) * offset * offset / 2);

    /// <summary>Whether the bend at a point <see cref="Closer"/> in suits a parabola. A failed point is no evidence of a kink.</summary>
    private bool FitsCloser(double bend, double expected, Forecast forecast) =>
        !(Math.Abs(bend - expected)
            > (MostMisfit * Math.Max(Math.Abs(expected), forecast.Believed) / (Closer * Closer)) + (Significance.Significant * Error));

    /// <summary>
    /// A curvature as a share of the one that the model will take. One that surely curves down counts fully, however slight.
    /// One that rounding alone could make counts as none: the direction's size is too small for it to show.
    /// </summary>
    private double RelativeCurvature(int j) =>
        IsHeld(j) ? 1
        : !noise.IsAboveRounding && Math.Abs(Frame[j].Bend) < LeastBend * noise.Level ? 0
        : Frame[j].Bend < -Significance.Clear * noise.Level ? -1
        : Frame[j].Curvature / sampler.BelievedCurvature(j);

    /// <summary>The Hessian along some directions, each scaled by its curvature. A term lost in the noise, or to a failure, is 0.</summary>
    private double[][] ReadHessian(PairPoints pairs, int[] along, double[] diagonal)
    {
        double[][] hessian = [.. along.Select(_ => new double[along.Length])];
        double[] scales = [.. along.Select(j => pairs.Offsets[j] * Math.Sqrt(sampler.BelievedCurvature(j)))];
        for (int a = 0; a < along.Length; a++)
        {
            hessian[a][a] = Math.Clamp(diagonal[along[a]], -1, 1);
            for (int b = 0; b < a; b++)
            {
                double difference = pairs.MixedDifference(Triangle.IndexOf(a, b), iterate.Value, Frame);
                double term = Math.Clamp(difference / scales[a] / scales[b], -1 / LeastError, 1 / LeastError);
                hessian[a][b] = hessian[b][a] = Significance.IsAboveNoise(difference, noise.Level) ? term : 0;
            }
        }

        return hessian;
    }

    /// <summary>Returns the least curvature that was found, as a share of the model's.</summary>
    private double UpdateModel(PairPoints? pairs, int[] along, bool isSmooth)
    {
        double[] curvatures = [.. Enumerable.Range(0, n).Select(RelativeCurvature)];
        double[][] hessian = pairs is null ? [] : ReadHessian(pairs, along, curvatures);
        double error = EigenvalueError;
        if (pairs is not null || curvatures.Min() < 0)
        {
            // Learning from the step would turn the directions away from those that were measured.
            model.DropStep();
        }

        sampler.UpdateModel(isSmooth);
        if (pairs is not null)
        {
            dense!.Diagonalise(along, hessian, error);
            for (int a = 0; a < along.Length; a++)
            {
                curvatures[along[a]] = hessian[a][a];
            }
        }

        double lowest = curvatures.Min();
        FlatDirections = curvatures.Count(curvature => curvature < LeastCurvature);
        softest = Array.IndexOf(curvatures, lowest);
        NegativeCurvature = lowest < -2 * error ? softest : null;
        return lowest;
    }

    /// <summary>The frame's forecast of a rise, and its quadratic part if every curvature were as the model will take it.</summary>
    private readonly record struct Forecast(double Linear, double Quadratic, double Believed);
}
