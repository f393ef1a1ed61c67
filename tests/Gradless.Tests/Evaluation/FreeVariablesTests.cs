namespace Gradless.Tests.Evaluation;

public class FreeVariablesTests
{
    private readonly FreeVariables free =
        FreeVariables.Within([1, 2, 3, 4], Box.Around([1, 2, 3, 4], "point", [1, 0, 3, 0], [1, 9, Math.BitIncrement(3.0), 9]));

    [Fact]
    public void AMethodsPointsAreMadeWholeAndItGetsAllTheirValues()
    {
        PointList own = new PointList(2).Only([7, 8]);
        PointSet whole = free.Expand([own]).Single();
        double[] point = new double[4];
        whole.Write(0, point);
        whole.ReserveValues(3);
        whole.Values.Fill(5);
        Assert.Equal([1, 7, 3, 8], point);
        Assert.Equal([5, 5, 5], own.Values.ToArray());
    }

    [Fact]
    public void AMoveAlongAxesWritesTwoVariablesOnly()
    {
        double[] point = [-1, -1, -1, -1];
        free.Expand([new AlongAxes()]).Single().Move(0, 1, point);
        Assert.Equal([-1, 10, -1, 21], point);
    }

    [Fact]
    public void AReducedProblemKeepsOnlyTheSamplesThatItCanReach()
    {
        var whole = new DescentProblem(new([1, 2, 3, 4], [0]), [1, 0, 3, 0], [1, 9, 3, 8], [0, 5, 0, 6], new(Aggregate.Single, 1, []))
        {
            Known = [new([1, 5, 3, 6], [7]), new([2, 5, 3, 6], [8])],
            VariableConstraints = new((x, values) => values[0] = x[0] + (10 * x[3]), [Limit.AtMost(0)]),
        };
        DescentProblem reduced = whole.Reduce(free);
        Assert.Equal([[2, 4], [9, 8], [5, 6], [5, 6]], [reduced.Start.Point, reduced.Upper, reduced.Sizes, reduced.Known.Single().Point]);
        Assert.Equal([1, 3], reduced.UserIndices);
        Assert.Equal([71], reduced.VariableConstraints.ValuesAt([0, 7]));
    }

    private sealed class AlongAxes : PointSet
    {
        public override int Count => 2;

        public override AxisMove? AxisMoveOf(int index) => new(index, 10 * (index + 1), (10 * (index + 1)) + 1);

        public override void Write(int index, Span<double> point) => Assert.Fail("A move must not write a whole point.");
    }
}
