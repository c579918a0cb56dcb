// Tetrad's side of shapes.py: `linear` or `basis`, a CSV of numbers, and a seed. It prints the edges that BOSS finds
// under BIC, or under the basis-function BIC with three terms, each with a penalty of 2. Written against Tetrad 7.6.8.

import edu.cmu.tetrad.data.*;
import edu.cmu.tetrad.graph.*;
import edu.cmu.tetrad.search.*;
import edu.cmu.tetrad.search.score.*;
import edu.cmu.tetrad.util.RandomUtil;
import edu.pitt.dbmi.data.reader.Delimiter;
import java.io.File;

public class TetradCurves {
    public static void main(String[] arguments) throws Exception {
        RandomUtil.getInstance().setSeed(Long.parseLong(arguments[2]));
        DataSet data = SimpleDataLoader.loadContinuousData(new File(arguments[1]), "//", '"', "*", true, Delimiter.COMMA, false);
        Score score = new SemBicScore(data, 2, true);
        if (arguments[0].equals("basis")) {
            BasisFunctionBicScore basis = new BasisFunctionBicScore(data, 3, 0);
            basis.setPenaltyDiscount(2);
            score = basis;
        }
        for (Edge edge : new PermutationSearch(new Boss(score)).search().getEdges()) {
            System.out.println(edge.getNode1() + "," + edge.getNode2());
        }
    }
}
