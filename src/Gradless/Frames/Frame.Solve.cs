namespace Gradless;

// The closed forms. docs/mathematics.md derives them, with the same letters.
public readonly partial struct Frame
{
    /// <summary>
    /// Fits the model to the frame's values. With the coordinate basis a value that is not finite spoils only its
    /// own component; with the others it spoils all.
    /// </summary>
    /// <param name="originValue">
    /// f(x). At η = −1 the quadratic model's gradient does not need it: pass NaN, and only the diagonal is NaN.
    /// </param>
    /// <param name="values">The value at each of the <see cref="Count"/> points, in their order.</param>
    /// <param name="gradient">Receives the n components of the gradient.</param>
    /// <param name="diagonal">
    /// Receives the n entries of the Hessian diagonal. The linear model has none: pass an empty span, or it is filled with NaN.
    /// </param>
    public void Solve(double originValue, ReadOnlySpan<double> values, Span<double> gradient, Span<double> diagonal)
    {
        Require.InRange(Dimension > 0, nameof(Dimension), Dimension, "a frame must be made by its constructor");
        RequireLength(values.Length, Count, nameof(values));
        RequireLength(gradient.Length, Dimension, nameof(gradient));
        RequireLength(diagonal.Length, Model == Model.Linear && diagonal.IsEmpty ? 0 : Dimension, nameof(diagonal));
        RequireApart(gradient, values, nameof(gradient));
        RequireApart(diagonal, values, nameof(diagonal));
        RequireApart(diagonal, gradient, nameof(diagonal));
        if (Model == Model.Linear)
        {
            SolveLinear(originValue, values, gradient);
            diagonal.Fill(double.NaN);
        }
        else if (Ratio == -1 && !double.IsFinite(originValue))
        {
            SolveQuadratic(0, values, gradient, diagonal);
            diagonal.Fill(double.NaN);
        }
        else
        {
            SolveQuadratic(originValue, values, gradient, diagonal);
        }
    }

    private double BendToCurvature => 2 / (Ratio * (1 - Ratio) * Step * Step);

    private void SolveLinear(double originValue, ReadOnlySpan<double> values, Span<double> gradient)
    {
        ReadOnlySpan<double> first = values[..Dimension];
        double shift = 0;
        if (Basis != Basis.Coordinate)
        {
            shift = geometry.SlopeShift(
                FrameKernel.Sum(first, first, originValue).A, Directions > Dimension ? values[Dimension] - originValue : 0);
        }

        FrameKernel.Map(first, originValue, new(shift, geometry.SlopeScale / Step), gradient);
    }

    private void SolveQuadratic(double originValue, ReadOnlySpan<double> values, Span<double> gradient, Span<double> diagonal)
    {
        ReadOnlySpan<double> first = values[..Dimension], second = values.Slice(Directions, Dimension);
        double slopeShift = 0, bendShift = 0;
        if (Basis != Basis.Coordinate)
        {
            (double a, double b) = FrameKernel.Sum(first, second, originValue);
            (double Slope, double Bend) sum = FrameKernel.Combine(a, b, 0, Ratio);
            (double Slope, double Bend) last =
                Directions > Dimension ? FrameKernel.Combine(values[Dimension], values[^1], originValue, Ratio) : default;
            slopeShift = geometry.SlopeShift(sum.Slope, last.Slope);
            bendShift = geometry.BendShift(sum.Bend, last.Bend);
        }

        FrameKernel.Affine slope = new(slopeShift, geometry.SlopeScale / (Ratio * (Ratio - 1) * Step));
        FrameKernel.Spread(
            first, second, originValue, Ratio, slope, new(bendShift, geometry.BendScale * BendToCurvature), gradient, diagonal);
    }
}
