using System.Globalization;
using System.Text;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Tables;

public class TableTests
{
    [Theory]
    [InlineData("t,y\n0,1.5\n0.5,-2.25\n1,1234.5\n")]
    [InlineData("t,y\r\n0,1.5\r\n\r\n0.5,-2.25\r\n  \r\n1,1234.5")]
    [InlineData("t,y\r0,1.5\r0.5,-2.25\r1,1234.5\r")]
    [InlineData("t, y,\n0, 1.5,\n0.5, -2.25,\n1, 1234.5,\n,,\n")]
    [InlineData("\"t\",\"y\"\n\"0\",\"1.5\"\n\"0.5\",\"-2.25\"\n\"1\",\"1,234.5\"\n")]
    [InlineData("t,y\n0,\"1,5\"\n\"0,5\",\"-2,25\"\n1,\"1234,5\"\n")]
    [InlineData("t;y\n0;1,5\n0,5;\u22122,25\n1;1.234,5\n")]
    [InlineData("t;y\n0;1,500\n0,5;-2,250\n1;1\u00A0234,500\n")]
    [InlineData("t;y\n0;1.5\n0.5;-2.25\n1;1234.5\n")]
    [InlineData("sep=;\nt;y\n0;1,5\n0,5;-2,25\n1;1,2345E+03\n")]
    [InlineData("t\ty\n0\t1,5\n0,5\t-2,25\n1\t1234,5\n")]
    [InlineData("t\t\ty\n0\t\t1.5\n0.5\t-2.25\n1\t\t1234.5\n")]
    [InlineData("| t | y |\n|---|---|\n| 0 | 1.5 |\n| 0.5 | -2.25 |\n| 1 | 1234.5 |\n")]
    [InlineData("   t       y\n ---  ------\n 0.0     1.5\n 0.5   -2.25\n 1.0  1.2345D+03\n")]
    [InlineData("t (s)  Y [mV]\n0      1,5\n0,5    -2,25\n1      1234,5\n")]
    [InlineData("Run 7 of 9\n\nt y\n(s) (mV)\n0 1.5\n0.5 -2.25 # a remark\nt y\n1 1234.5\nDone in 3 s\n")]
    [InlineData("# from a 5\" probe\n# t y\n0 1.5\n0.5 -2.25\n# a pause\n1 1234.5\n")]
    [InlineData("# t,y\n0,1.5\n0.5,-2.25\n1,1234.5\n")]
    [InlineData("Decay, second try\nGain,2\n\nt / s,y / mV\n0,1.5\n0.5,-2.25\n1,1234.5\nEnd of data\n")]
    [InlineData("Report,,\nT,Y,note\ns,mV,\n0,1.5,\"two\nlines\"\n0.5,-2.25,\"a, b\"\n1,1234.5\n")]
    [InlineData("Set,Measured\nt,y\n0,1.5\n0.5,-2.25\n1,1234.5\n")]
    [InlineData("pipe,t,y\n5\",0,1.5\n6\",0.5,-2.25\n7\",1,1234.5\nTotal,1.5,1233.75\n")]
    [InlineData(",t,y\n0,0,1.5\n1,0.5,-2.25\n2,1,1234.5\n")]
    [InlineData("Index   t     y\n---------------\n0\t0\t1.5\t\n1\t0.5\t-2.25\t\n2\t1\t1234.5\t\n")]
    [InlineData("t\ty\ns\tmV\nfirst run\tprobe A\n0\t1.5\n0.5\t-2.25\n1\t1234.5\n")]
    [InlineData("  t      y\n  _   ______\n\n  0   1.5\n0.5   -2.25\n  1   1234.5\n")]
    [InlineData("Record Length,3\nVertical Units,V\n\nT,Y\n0,1.5\n0.5,-2.25\n1,1234.5\n")]
    [InlineData("Version\t2\nChannels\t1\t\nt\ty\tComment\n0\t1,5\n0,5\t-2,25\n1\t1234,5\n")]
    [InlineData("a = 1 2 3\nb = 4 5 6\n\nc = 1 2 3\nd = 4 5 6\n\ne = 1 2 3\nf = 4 5 6\nData: t y\n0 1.5\n0.5 -2.25\n1 1234.5\n")]
    public void EveryFormGivesTheSameNumbers(string text)
    {
        var table = Parse(text);

        Assert.Equal([0, 0.5, 1], table.Find("t")!.Numbers());
        Assert.Equal([1.5, -2.25, 1234.5], table.Find("y")!.Numbers());
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("latin1")]
    public void TheUsualEncodingsAreRead(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        var table = Table.Parse([.. encoding.GetPreamble(), .. encoding.GetBytes("Größe (µm);y\n1,5;2\n")], "data.csv");

        Assert.Equal("Größe (µm)", table.Find("größe")!.Header);
        Assert.Equal([1.5], table.Columns[0].Numbers());
    }

    [Theory]
    [InlineData("t,y\n0,1\n1,about 2\n2,3\n", "row 3, column 'y': 'about 2' is not a number")]
    [InlineData("t,y\n0,oops\n1,2\n2,3\n", "row 2, column 'y': 'oops' is not a number")]
    [InlineData("t,y\n0,1\nsome words,more\n2,3\n4,5\n", "row 3, column 'y': 'more' is not a number")]
    [InlineData("# note\ny,t\n1,0\n\n#DIV/0!,1\n3,2\n", "row 5, column 'y': '#DIV/0!' is not a number")]
    [InlineData("y,n,label\n0 s,1,a b\n1 s,2,c d\n", "row 2, column 'y': '0 s' is not a number")]
    [InlineData("t;y\n0;1,5\n1;2.5\n", "row 3, column 'y': '2.5' has another decimal mark")]
    [InlineData("t;y\n0,5;1.234\n1;2.345\n", "row 2, column 'y': '1.234' could have a decimal mark or grouped thousands")]
    [InlineData("t\ty\n0\t1,234\n1\t2,345\n", "row 2, column 'y': '1,234' could have")]
    [InlineData("t,y\n0,5,1,25\n1,5,2,25\n", "row 2: there are 4 cells, but the table has 2 columns. If the numbers have decimal commas")]
    [InlineData("t y z\n0 1 2\n1   3\n2 3 4\n", "row 3: there are 2 cells, but the table has 3 columns")]
    [InlineData("run t y\nthe first 0 1\nb 1 2\nc 2 3\nd 3 4\n", "row 2: there are 4 cells")]
    [InlineData("t,y,note\n0,1,\"open\n1,2,b\n2,3,c\n", "row 2: a quotation mark is not closed")]
    [InlineData("t,y,\"size\"\n0,1,5\"\n1,2,6\"\n2,3,7\n", "row 2: a quotation mark is not closed")]
    [InlineData("y (V),y (mV)\n1,2\n", "'y' could be column 1 ('y (V)') or column 2 ('y (mV)')")]
    [InlineData("t,y\n", "has no rows of numbers")]
    [InlineData("", "has no rows of numbers")]
    [InlineData("PK\u0003\u0004 and no more", "cannot be read as an Excel workbook")]
    public void WhatCannotBeReadForSureIsRefusedWithItsPlace(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Parse(text).Find("y")!.Numbers()).Message);

    [Theory]
    [InlineData("run t y\na 0 1\nb 1 2\nc 2 3\nthe last 3 4\n")]
    [InlineData("run,y\na,1\nb,2\nc,3\nTotal,6\nMean,2\n")]
    public void NumbersBelowTheTableAreNotLeftOutInSilence(string text) =>
        Assert.StartsWith("From row 5 on", Assert.Single(Parse(text).Warnings));

    [Fact]
    public void RecordsKeepEveryRowAndNeedNoNumbers()
    {
        static Table Records(string text) => Table.Parse(Encoding.UTF8.GetBytes(text), "data.csv", new() { IsRecords = true });

        var results = Records("case;x;y\r\ncalm;1,5;failed\r\n\r\nstorm;2;\r\nmean;3;4,5\r\n");
        Assert.Equal(["calm", "storm", "mean"], results.Columns[0].Texts());
        Assert.Equal([2, 4, 5], Enumerable.Range(0, 3).Select(results.NumberOf));
        Assert.Equal([false, true, false], results.Columns.Select(column => column.IsNumeric));
        Assert.Equal([double.NaN, 4.5], [results.Columns[2].NumberAt(1), results.Columns[2].NumberAt(2)]);
        Assert.Equal(new TableForm(';', ',', Encoding.UTF8, "\r\n"), results.Form);
        Assert.Equal(["a.inp", "b.inp"], Records("name,mesh\ncoarse,a.inp\nfine,b.inp\n").Find("mesh")!.Texts());
        Assert.Empty(Records("x;y\n").Find("y")!.Numbers());
    }

    [Fact]
    public void MissingCellsAreNaN()
    {
        var table = Parse("y,t\n,0\nNA,1\n7,2\nNaN,3\n#N/A,4\n8\n");

        Assert.Equal([double.NaN, double.NaN, 7, double.NaN, double.NaN, 8], table.Find("y")!.Numbers());
        Assert.Equal([0, 1, 2, 3, 4, double.NaN], table.Find("t")!.Numbers());
    }

    [Fact]
    public void ColumnsNeedNoNamesAndOneIsEnough()
    {
        Assert.Equal([2, 4], Parse(" 1.0e+00  2.0e+00 \n 3.0e+00  4.0e+00 \n").Columns[1].Numbers());
        Assert.Null(Parse("t y\n1 5 0.1\n2 6 0.1\n").Find("y"));
        Assert.Equal([1, 3], Parse("1,2\n3,4\n").Columns[0].Numbers());
        Assert.Equal([1.5, 2], Parse("y\n1,5\n2\n").Find("y")!.Numbers());
    }

    [Fact]
    public void TheClosestSpellingOfANameWins()
    {
        var table = Parse("T (K),t (s),Flow Rate [l/s],v(in),v(out)\n1,2,3,4,5\n");
        string[] names = ["T", "t", "flow_rate", "v_out", "v(in)"];

        Assert.Equal([0, 1, 2, 4, 3], names.Select(name => table.Find(name)!.Index));
        Assert.Null(table.Find("x"));
    }

    [Fact]
    public void RandomTablesComeBackExactlyInEveryDialect()
    {
        (string Separator, char Mark)[] dialects =
            [(",", '.'), (", ", '.'), (";", ','), (";", '.'), ("\t", '.'), ("\t", ','), ("   ", '.'), ("  ", ',')];
        for (int seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            var (separator, mark) = dialects[seed % dialects.Length];
            int width = random.Next(2, 6), height = random.Next(3, 12);
            double Draw(int row) =>
                row > 0 && random.Next(10) == 0 ? double.NaN : Math.Round(random.Next(-9999, 9999) / 7.0, row == 0 ? 5 : random.Next(4));
            double[][] rows = [.. Enumerable.Range(0, height).Select(row => Enumerable.Range(0, width).Select(_ => Draw(row)).ToArray())];
            string[] titles = ["", "A title\n", "# a comment, with 2 parts\n", "Run 12\n\n"];
            string text = titles[random.Next(titles.Length)]
                + string.Join(separator, Enumerable.Range(0, width).Select(column => $"c{column}")) + "\n"
                + string.Concat(rows.Select((row, i) => string.Join(
                    separator, row.Select(x => x.ToString(i == 0 ? "F5" : "R", CultureInfo.InvariantCulture).Replace('.', mark))) + "\n"));

            var table = Parse(text);

            for (int column = 0; column < width; column++)
            {
                Assert.True(rows.Select(row => row[column]).SequenceEqual(table.Find($"c{column}")?.Numbers() ?? []), text);
            }
        }
    }

    [Fact]
    public void NonsenseIsReadOrRefused() => Fuzz.Run(
        5000,
        [",", ";", "\t", " ", "|", "\n", "\n", "\r", "\"", "#", "1", "2.5", "1,234", "NA", "t", "(s)", "Total", "---", "sep=;\n"],
        ["t,y\n0,1.5\n1,\"2\"\n2,3\n", "Title\n# t y\n0 1,5\n1 2,5\n", "t;y\ns;V\n0;1,5\n1;\nTotal;2\n"],
        text =>
        {
            var table = Parse(text);
            Assert.All(table.Columns.Select(column => column.Numbers()).ToArray(), numbers => Assert.Equal(table.RowCount, numbers.Length));
        });

    private static Table Parse(string text) => Table.Parse(Encoding.UTF8.GetBytes(text), "data.csv");
}
