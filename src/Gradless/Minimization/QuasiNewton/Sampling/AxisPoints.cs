namespace Gradless;

/// <summary>For each of some variables, the iterate moved along that axis alone, by the axis's length.</summary>
internal sealed class AxisPoints(AxisDirections axes, int[] variables) : PointSet
{
    public override int Count => variables.Length;

    public override void Write(int index, Span<double> point) => axes.Write(variables[index], 1, point);
}
