namespace Gradless;

/// <summary>The samples along one direction of a <see cref="Stencil"/>: offsets from the centre, and rises from its value.</summary>
internal struct DirectionalDifference
{
    public double Radius;
    public int Wanted;
    public int Samples;
    public int Failures;

    /// <summary>The offset that failed last, or 0.</summary>
    public double LastFailure;
    public LinePoint First;
    public LinePoint Second;

    /// <summary>The parabola's, from two samples; otherwise NaN.</summary>
    public readonly double Curvature =>
        Samples < 2 ? double.NaN : 2 * ((First.Value / First.Step) - (Second.Value / Second.Step)) / (First.Step - Second.Step);

    /// <summary>With one sample, the curvature is taken as 1, as the model has it. With none the slope is 0.</summary>
    public readonly double Slope =>
        Samples == 0 ? 0 : (First.Value / First.Step) - ((Samples == 1 ? 1 : Curvature) * First.Step / 2);

    /// <summary>The second difference: how far the samples bend, in the units of the values.</summary>
    public readonly double Bend => Curvature * First.Step * First.Step;

    public readonly double LargestChange => Math.Max(Math.Abs(First.Value), Math.Abs(Second.Value));

    public readonly double SmallestChange => Math.Min(Math.Abs(First.Value), Math.Abs(Second.Value));

    /// <summary>The slope's part in the first sample's rise.</summary>
    public readonly double LinearChange => Math.Abs(Slope * First.Step);

    /// <summary>
    /// Whether two samples on one side differ by less than a tenth of their rise, as they do beyond the edge of a plateau.
    /// </summary>
    public readonly bool LevelsOff => First.Step * Second.Step > 0 && 10 * Math.Abs(First.Value - Second.Value) < SmallestChange;

    /// <summary>The same samples, as rises from a centre that is this much higher.</summary>
    public readonly DirectionalDifference From(double centre) =>
        this with { First = First with { Value = First.Value - centre }, Second = Second with { Value = Second.Value - centre } };

    public void Add(LinePoint sample)
    {
        if (double.IsNaN(sample.Value))
        {
            Failures++;
            LastFailure = sample.Step;
        }
        else if (Samples++ == 0)
        {
            First = sample;
        }
        else
        {
            Second = sample;
        }
    }
}
