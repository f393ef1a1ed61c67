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
